"""Answers that look like numbers, and would give a wrong result if they were taken so."""

import numpy as np
import pytest

import heurikit as hk

SPACE = hk.Real(-5, 5, count=2)


def test_what_a_mask_hides_is_no_value():
    def root(x):
        return np.ma.sqrt(x[:, 0]) + 1

    result = hk.minimize(root, SPACE, algorithm="de", vectorized=True, evaluations=300, on_failure="skip")
    assert 1 <= result.fun < 2


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_truth_is_no_constraint(vectorized):
    with pytest.raises(hk.InputError, match="not True or False"):
        hk.minimize(
            lambda x: x[..., 0], SPACE, constraints=lambda x: x[..., 0] >= 1, vectorized=vectorized, evaluations=50
        )


def test_the_keys_of_a_dict_are_no_values():
    search = hk.Search(SPACE, algorithm="de", evaluations=50)
    solutions = search.ask()
    with pytest.raises(hk.InputError, match="not a dict"):
        search.tell(solutions, dict.fromkeys(range(len(solutions)), 1.0))


def test_resume_finds_constraints_by_their_names(tmp_path):
    least = hk.Constraint("least", lambda x: 1 - x[0], scale=1)
    near = hk.Constraint("near", lambda x: x[1] - 2, equal=True, tolerance=0.5, scale=1)
    hk.minimize(np.sum, SPACE, algorithm="de", constraints=[least, near], evaluations=200, out=tmp_path / "run")
    result = hk.resume(tmp_path / "run", fun=np.sum, constraints=[near, least], set={"stop.evaluations": 1500})
    assert result.x[0] >= 1 and abs(result.x[1] - 2) <= 0.5
