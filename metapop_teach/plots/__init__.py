"""The book's figures. Each function takes results and an optional `ax`, and returns the Axes."""

from metapop_teach.plots._diagrams import life_cycle
from metapop_teach.plots._matrices import bars, heatmap, permutation
from metapop_teach.plots._style import use_style

__all__ = ["bars", "heatmap", "life_cycle", "permutation", "use_style"]
