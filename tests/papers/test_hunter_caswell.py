"""Values computed from the paper's equations by separate code."""

import pytest

from metapop_teach import matrix
from metapop_teach.papers.hunter_caswell import falcon, gull


@pytest.mark.parametrize(
    ("build", "values", "slopes"),
    [
        (falcon, [0.943322, 0.961417, 0.919417, 0.684362], {"dispersal": (0.27, -0.019261)}),
        (
            gull,
            [0.997086, 1.010920, 0.968299, 0.765921],
            {"leave_good": (0.25, -0.043373), "leave_poor": (0.375, 0.017315)},
        ),
    ],
)
def test_reference_values(build, values, slopes):
    model = build()
    alone = map(matrix.growth_rate, model.episodes[1].blocks)
    found = [model.growth_rate(), *alone, model.patch_contributions()[0]]
    assert found == pytest.approx(values, abs=5e-7)
    for name, (value, slope) in slopes.items():
        found = matrix.parameter_sensitivity(build, {name: value})
        assert found[name] == pytest.approx(slope, abs=5e-7)
