"""Tables as LaTeX, for a document that loads booktabs and longtable."""

from collections.abc import Iterable

from seqbound.experiments._reports.table import ReportTable

_ESCAPES = str.maketrans(
    {each: f"\\{each}" for each in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    # At the start of a row, these would be read as part of the line break before them.
    | {"[": "{[}", "]": "{]}", "*": "{*}"}
)


def document(tables: Iterable[ReportTable]) -> str:
    return "\n".join([r"% Needs \usepackage{booktabs,longtable}", *map(_table, tables)])


def _table(table: ReportTable) -> str:
    alignment = "".join("r" if header in table.figures else "l" for header in table.columns)
    caption = f"{table.title}. {table.note}".strip().translate(_ESCAPES)
    header = [r"\toprule", _row(table.columns), r"\midrule"]
    lines = [
        r"{\footnotesize\setlength{\tabcolsep}{3pt}",
        rf"\begin{{longtable}}{{{alignment}}}",
        rf"\caption{{{caption}}} \\",
        *header,
        r"\endfirsthead",
        *header,
        r"\endhead",
        *map(_row, table.cells()),
        r"\bottomrule",
        r"\end{longtable}}",
    ]
    return "\n".join(lines) + "\n"


def _row(cells: Iterable[str]) -> str:
    return " & ".join(cell.translate(_ESCAPES) for cell in cells) + r" \\"
