"""The coasts of Aiken & Navarrete (2011), Marine Ecology Progress Series. Time is in weeks.

The paper's Chilean matrix is unpublished. `synthetic_release` follows its method on an invented
current, and its results say nothing about Chile.
"""

from metapop_teach.papers.aiken_navarrete._coast import coast
from metapop_teach.papers.aiken_navarrete._ocean import Release, synthetic_release

__all__ = ["Release", "coast", "synthetic_release"]
