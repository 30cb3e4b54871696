"""Each assessment from start to finish: body model, virtual sensor, bleak, pipeline."""

import pytest

from tests.clinic import clinic

PEOPLE = [("young", "lumbar"), ("frail", "lumbar"), ("frail", "thigh")]
each_person = pytest.mark.parametrize(("profile", "placement"), PEOPLE)


def truth(visit, kind):
    """In the pipeline's time."""
    time_s = visit.session.pipeline.time_s
    return [
        (time_s(e.start_s), time_s(e.end_s), e.seat_on_s and time_s(e.seat_on_s))
        for e in visit.room.person.truth
        if e.kind == kind
    ]


def slack_s(profile):
    """The model's movements fade out so slowly that their last part cannot be seen."""
    return 1.2 if profile == "frail" else 0.4


@each_person
async def test_five_stands(profile, placement):
    async with clinic("5xsts", [placement], profile) as visit:
        result = await visit.lead()
    figures = result.figures
    assert (result.problems, figures["repetitions"], figures["start"]) == ((), 5, "marker")
    assert figures["end_s"] == pytest.approx(truth(visit, "sit_to_stand")[4][1], abs=slack_s(profile))
    assert figures["start_s"] + figures["time_seated_s"] == pytest.approx(
        truth(visit, "stand_to_sit")[4][2], abs=slack_s(profile)
    )
    assert (figures["factor_score"] is not None) == (placement == "lumbar")
    assert (figures["capacity_dps"] is not None) == (placement == "thigh")


@each_person
@pytest.mark.parametrize("assessment", ["30s", "1min"])
async def test_fixed_time(assessment, profile, placement):
    async with clinic(assessment, [placement], profile) as visit:
        result = await visit.lead()
    bell_s, rises = result.figures["end_s"], truth(visit, "sit_to_stand")
    assert result.problems == ()
    assert (
        sum(end <= bell_s for _, end, _ in rises)
        <= result.figures["repetitions"]
        <= sum(start < bell_s for start, _, _ in rises)
    )


@each_person
async def test_tug(profile, placement):
    async with clinic("tug", [placement], profile) as visit:
        result = await visit.lead()
    assert result.problems == ()
    assert result.figures["end_s"] == pytest.approx(truth(visit, "stand_to_sit")[0][1], abs=slack_s(profile))
    angles = [phase["angle_deg"] for phase in result.figures["phases"] if "angle_deg" in phase]
    assert angles == (pytest.approx([180, 180], abs=15) if placement == "lumbar" else [])


@each_person
async def test_sppb(profile, placement):
    async with clinic("sppb", [placement], profile) as visit:
        result = await visit.lead()
    assert result.problems == ()
    assert [result.figures[f"{part}_points"] for part in ("balance", "gait", "chair")] == (
        [4, 2, 1] if profile == "frail" else [4, 4, 2]
    )


@each_person
async def test_seat_heights(profile, placement):
    async with clinic("seat-heights", [placement], profile, height_order=(80, 100, 90)) as visit:
        result = await visit.lead()
    assert [(h["height_percent"], h["rises"]) for h in result.figures["heights"]] == [
        (80, 2),
        (100, 2),
        (90, 2),
    ]


@each_person
async def test_free(profile, placement):
    async with clinic("free", [placement], profile) as visit:
        for _ in ("go", "mark"):
            visit.session.press("advance")
            await visit.clock.advance(1)
        await visit.clock.advance(visit.room.person.end_s - visit.clock.now_s() + 2)
        visit.session.press("stop")
        await visit.until("done")
        figures = visit.status.result.figures
    assert (figures["repetitions"], len(figures["marks_s"])) == (5, 1)


async def test_a_link_that_breaks_mid_trial_never_gives_a_valid_miscount():
    async with clinic() as visit:
        visit.session.press("advance")
        await visit.clock.advance(8)
        visit.room.sensors[0].drop(outage_s=3.0)
        await visit.until_person_rests()
        visit.session.press("stop")
        await visit.until("done")
        assert any("could hide a repetition" in problem for problem in visit.status.result.problems)
