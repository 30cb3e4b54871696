"""The activity classes on real recordings: python -m benchmarks.home_activity CORPUS

The corpus labels transitions, not activities, so each truth here is what those labels and the protocols
imply. Each recording is played twice and scored the second time, as on any day after the first.
"""

import json
import sys
from collections import Counter, defaultdict
from itertools import pairwise
from pathlib import Path

from livests.detection import Detector
from livests.detection.activity import EPOCH_S, ActivityClassifier
from livests.recording.samples import read_samples

CLASSES = ("lying", "sitting", "standing", "walking", "unknown", "not_worn")
SISFALL = {"D01": "walking slowly", "D03": "jogging", "D05": "stairs", "D06": "stairs"}
SISFALL |= dict.fromkeys(("D07", "D08", "D09", "D10"), "sit and rise")


def classified(path, placement):
    """Each epoch's class, by its start."""
    blocks, learnt = list(read_samples(path)), (None, None)
    for _ in range(2):
        detector = Detector(placement, mode="home", learnt=learnt[0])
        classifier, epochs = ActivityClassifier(placement, learnt[1]), []
        for block in (whole[at : at + 500] for whole in blocks for at in range(0, len(whole), 500)):
            events = detector.feed(block.time_s, block.acc_ms2, block.gyr_dps)
            epochs += classifier.feed(block.time_s, block.acc_ms2, events, detector.learnt)
        epochs += classifier.flush()
        learnt = (detector.learnt, classifier.learnt)
    return {epoch.start_s: epoch.activity for epoch in epochs}


def between(case, first, second):
    """From each label of one kind to the next label, if that is of the other kind."""
    labels = sorted((*span, kind) for kind in ("sits", "rises", "ignore") for span in case[kind])
    pairs = pairwise(labels)
    return [(one[1], other[0]) for one, other in pairs if (one[2], other[2]) == (first, second)]


def truths(case):
    """Spans of a known activity, by a description."""
    source = case["file"].split("/")[1]
    if source == "lendt":
        seated, up = between(case, "sits", "rises"), between(case, "rises", "sits")
        return {"Lendt, thigh: seated": seated, "Lendt, thigh: between a rise and a sit-down": up}
    if source == "hapt":
        # The protocol: stand, sit, stand, lie down, ..., get up, then only walks and stairs.
        lying_down, getting_up = case["ignore"][-2:]
        walks = [span for span in between(case, "ignore", "ignore") if span[0] > getting_up[1] + 1]
        return {
            "HAPT, waist: sitting": between(case, "sits", "rises"),
            "HAPT, waist: standing": between(case, "rises", "ignore"),
            "HAPT, waist: lying": [(lying_down[1], lying_down[1] + 15)],
            "HAPT, waist: walking and stairs": walks,
        }
    task = SISFALL.get(Path(case["file"]).name[:3]) if source == "sisfall" else None
    return {f"SisFall, waist: {task}": [(0, case["duration_s"])]} if task else {}


def scores(corpus, cases):
    found = defaultdict(Counter)
    for case in cases:
        if spans := truths(case):
            epochs = classified(corpus / case["file"], case["placement"])
            for name, known in spans.items():
                found[name].update(
                    activity
                    for at_s, activity in epochs.items()
                    if any(a <= at_s <= b - EPOCH_S for a, b in known)
                )
        elif "har70/thigh" in case["file"]:
            thigh = classified(corpus / case["file"], "thigh")
            for at_s, activity in classified(
                corpus / case["file"].replace("thigh", "trunk"), "lumbar"
            ).items():
                if at_s in thigh:
                    found[f"HAR70+, lower back, where the thigh says {thigh[at_s]}"][activity] += 1
    return found


def home_cases(corpus):
    cases = map(json.loads, (corpus / "cases.jsonl").read_text().splitlines())
    return [case for case in cases if case["mode"] == "home"]


if __name__ == "__main__":
    corpus = Path(sys.argv[1])
    print(f"| Truth | Epochs | {' | '.join(CLASSES)} |")
    for name, counts in sorted(scores(corpus, home_cases(corpus)).items()):
        shares = (f"{100 * counts[activity] / counts.total():.0f}" for activity in CLASSES)
        print(f"| {name} | {counts.total()} | {' | '.join(shares)} |")
