import json

import numpy as np
import pytest

from livests.assessments import factor_score
from livests.assessments.kinematics import VARIABLES
from livests.errors import InputError

TYPICAL = {name: row[0] for name, row in factor_score._PUBLISHED.items()}


def scored(variables, model=None):
    return factor_score.factor_figures(variables, model)["factor_score"]


def slower(variables, by):
    return {name: value * (by if name.endswith("duration_s") else 1) for name, value in variables.items()}


def cohort(size):
    """Seven independent traits, each driving the variables that the paper assigns to it."""
    rng = np.random.default_rng(0)
    traits = rng.normal(size=(size, 7))
    return [
        {
            name: centre
            + spread * (1 if name.endswith(("_deg", "_dps")) else -1) * (own[factor - 1] + 0.3 * rng.normal())
            for name, (centre, spread, factor, _) in factor_score._PUBLISHED.items()
        }
        for own in traits
    ], traits


def test_the_papers_typical_person_scores_in_the_middle_and_is_labelled_approximate():
    assert len(VARIABLES) == 24
    assert scored(TYPICAL) == pytest.approx(50)
    assert scored(slower(TYPICAL, 1.5)) < 40 < 55 < scored(slower(TYPICAL, 0.7))
    assert "approximate" in factor_score.factor_figures(TYPICAL, None)["factor_score_basis"]


def test_fitting_recovers_the_traits_and_spans_0_to_100():
    people, traits = cohort(300)
    model = json.loads(json.dumps(factor_score.fit(people)))
    assert factor_score.is_model(model)
    main_factors = np.abs(model["loadings"]).argmax(axis=1)
    planted = [factor_score._PUBLISHED[name][2] for name in VARIABLES]
    pairs = {
        (a, b) for a, b in zip(planted, main_factors, strict=True) if a != 7
    }  # the seventh has one variable
    assert len(pairs) == len({b for _, b in pairs}) == 6
    scores = [scored(person, model) for person in people]
    assert (min(scores), max(scores)) == pytest.approx((0, 100), abs=1e-6)
    assert np.corrcoef(scores, traits @ np.bincount(planted)[1:])[0, 1] > 0.9


def test_too_few_people_and_foreign_models_are_refused():
    with pytest.raises(InputError, match="48 are needed"):
        factor_score.fit(cohort(47)[0])
    assert not any(
        map(
            factor_score.is_model,
            [None, [], {"version": 1}, factor_score.fit(cohort(60)[0]) | {"weights": [1]}],
        )
    )
