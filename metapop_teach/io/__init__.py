"""Read matrices from delimited text and xlsx files, as Excel, R, pandas or a person wrote them.

Encoding, delimiter, decimal mark, labels, titles and empty rows are detected. Where a file could
be read in two ways, the error names the cell and the argument that settles it. A file may have
200 MB, also when unpacked, and a table 25 million cells.
"""

from metapop_teach.io._labelled import LabelledMatrix
from metapop_teach.io._readers import read_connectivity, read_matrices, read_matrix

__all__ = ["LabelledMatrix", "read_connectivity", "read_matrices", "read_matrix"]
