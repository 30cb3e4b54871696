"""As many stands as possible in 30 seconds or in a minute."""

from dataclasses import dataclass, replace

from livests.assessments import checks, kinematics, rises
from livests.assessments.last_word import with_last_word
from livests.assessments.power import power_figures
from livests.assessments.rises import Start
from livests.assessments.trial import Assessment, Cycle, Result, Status, Trial
from livests.detection.events import Transition

_OUTCOMES = ("repetitions",)
_SLOWEST_RISE_S = 10.0


@dataclass(frozen=True)
class _Test:
    name: str
    duration_s: float
    halfway_counts: bool
    instruction: str

    def judge(self, trial: Trial) -> Status:
        start = rises.find_start(trial)
        if start is None:
            return rises.before_start(trial, self.name, Status("ready", self.instruction))
        bell_s = start.time_s + self.duration_s
        halt_s = trial.halt_s(bell_s)
        begun = [
            c
            for c in rises.cycles_of(trial.events, start.from_s, halt_s + _SLOWEST_RISE_S)
            if c.rise.start_s < halt_s
        ]
        counted = tuple(cycle for cycle in begun if self._counts_from_s(cycle.rise) <= halt_s)
        prompt = (
            f"Count aloud. The test ends itself at {self.duration_s:.0f} s. Stop it if they need their arms."
        )
        status = Status("running", prompt, None, counted, start.time_s)
        if trial.now_s < halt_s and not trial.ended:
            return rises.under_way(trial, status)
        # A rise under way at the bell may decide the count, so wait for its end.
        waits_for_rise = (
            trial.is_rising and len(begun) == len(counted) and (not begun or begun[-1].rise.end_s <= halt_s)
        )
        if not trial.has_seen(halt_s + (_SLOWEST_RISE_S if waits_for_rise else rises.SETTLE_S)):
            return replace(status, stage="finishing", prompt='Say: "Stop."', end_s=halt_s)
        at_bell = next((cycle for cycle in begun if cycle.rise.end_s > halt_s), None)
        result = self._result(trial, start, counted, at_bell, halt_s)
        status = replace(status, stage="done", prompt=rises.ENDED, end_s=halt_s, result=result)
        if self.halfway_counts and halt_s < bell_s and not trial.first("unable", "cancel"):
            prompt = "Stopped early. If they needed their arms, press stop again: the score is then 0."
            return replace(status, prompt=prompt, offers={"stop": "unable"})
        return status

    def _counts_from_s(self, rise: Transition) -> float:
        """Halfway is the middle, in time, between leaving the seat and standing fully."""
        left_s = rise.start_s if rise.seat_off_s is None else rise.seat_off_s
        return (left_s + rise.end_s) / 2 if self.halfway_counts else rise.end_s

    def _result(
        self, trial: Trial, start: Start, counted: tuple[Cycle, ...], at_bell: Cycle | None, end_s: float
    ) -> Result:
        elapsed_s = end_s - start.time_s
        events = rises.between(trial.events, start.from_s, end_s)
        problems = [*checks.signal_problems(trial, start, end_s, timed_end=at_bell is not None)]
        problems += [*checks.order_problems(events, start), *checks.pace_problems(trial, counted, end_s)]
        warnings = list(checks.common_warnings(trial, start, end_s, events))
        count, halfway = len(counted), None
        if trial.first("unable"):
            count, problems = 0, []
            warnings.append(f"They needed their arms after {len(counted)} stands, which scores 0.")
        elif elapsed_s < self.duration_s - 1e-6:
            problems.insert(0, f"The trial ended after {elapsed_s:.1f} of {self.duration_s:.0f} s.")
        elif at_bell and self.halfway_counts:
            halfway = "counted" if at_bell in counted else "not counted"
            margin_s = self._counts_from_s(at_bell.rise) - end_s
            side = f"{abs(margin_s):.2f} s {'after' if margin_s > 0 else 'before'}"
            warnings.append(
                f"The halfway rule decided: the last rise was halfway {side} the bell, and is {halfway}."
            )
        cycle_times_s = kinematics.cycle_times_s(counted)
        figures = {
            "repetitions": count,
            "time_s": elapsed_s,
            **({"halfway_rule": halfway} if self.halfway_counts else {}),
            "start": start.by,
            "start_s": start.time_s,
            "end_s": end_s,
            "failed_rises": sum(event.kind == "failed_rise" for event in events),
            "slowing_percent": None if problems else kinematics.slowing_percent(cycle_times_s),
            "cycle_times_s": cycle_times_s,
            "kinematics": {} if problems else kinematics.variables(counted),
        }
        result = with_last_word(
            trial, Result(self.name, trial.number, figures, tuple(problems), tuple(warnings)), _OUTCOMES
        )
        if not self.halfway_counts:  # the power equation is not validated for a minute
            return result
        count = result.figures["repetitions"]
        power = power_figures(trial.setup, self.duration_s / count / 2 if result.valid and count else None)
        return replace(result, figures={**result.figures, **power})


_SAY = 'Say: "Fold your arms. When I say go, stand up fully and sit down again, as often as you can in {}."'
THIRTY_SECONDS = Assessment(
    "30-second chair stand", _Test("30s", 30.0, True, _SAY.format("30 seconds")).judge, _OUTCOMES
)
ONE_MINUTE = Assessment(
    "One-minute sit-to-stand",
    _Test("1min", 60.0, False, _SAY.format("a minute. You may rest")).judge,
    _OUTCOMES,
)
