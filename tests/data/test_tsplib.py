"""A TSPLIB file becomes an instance whose sequences are its closed tours, or names its fault."""

import pytest

import seqbound
from seqbound import InputError

THREE_CITIES = """NAME: three
TYPE: ATSP
COMMENT: one way round is shorter
DIMENSION: 3
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
9999 1 20 300
-1 4000
50000 600000 0
EOF
"""


@pytest.fixture
def read(tmp_path):
    def read_text(text, encoding="utf-8"):
        path = tmp_path / "file.any"
        path.write_bytes(text.encode(encoding))
        return seqbound.read(path)

    return read_text


def test_a_sequence_costs_the_length_of_its_closed_tour(read):
    instance = read(THREE_CITIES)
    assert seqbound.check(instance, ["2", "3", "1"]).objective == 1 + 4000 + 50000
    assert seqbound.check(instance, ["3", "2", "1"]).objective == 20 + 600000 + 300


@pytest.mark.parametrize("sequence", [["1", "2", "3"], ["2", "1", "3"]])
def test_city_1_must_come_last(read, sequence):
    assert seqbound.check(read(THREE_CITIES), sequence).objective is None


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (THREE_CITIES, "utf-16"),
        (THREE_CITIES.replace("\n", "\r\n\r\n"), "utf-8-sig"),
        (THREE_CITIES.replace("\n", "\r").replace("one way", "Grötschel's way"), "cp1252"),
        (THREE_CITIES.lower().replace(":", " :\t"), "utf-8"),
        (THREE_CITIES.replace("SECTION\n", "SECTION: ").replace("EOF\n", ""), "utf-8"),
        (THREE_CITIES.replace("EOF", "DISPLAY_DATA_SECTION\n1 0.5 2\nEOF\nnotes"), "utf-8"),
    ],
)
def test_other_spellings_give_the_same_instance(read, text, encoding):
    assert read(text, encoding) == read(THREE_CITIES)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ATSP", "SOP", "line 2: TYPE must be ATSP or TSP, found 'SOP'"),
        ("EXPLICIT", "EUC_2D", "line 5: EDGE_WEIGHT_TYPE must be EXPLICIT"),
        ("FULL_MATRIX", "UPPER_ROW", "line 6: EDGE_WEIGHT_FORMAT must be FULL_MATRIX"),
        ("DIMENSION: 3\n", "", "DIMENSION line is missing"),
        ("DIMENSION: 3", "DIMENSION: 3001", "line 4: DIMENSION must be from 1 to 3,000"),
        ("DIMENSION: 3", "DIMENSION: 2", "too long: it has 9 numbers, where 2 cities have 4"),
        (" 600000 0\nEOF", "", "line 10: .* truncated"),
        ("EDGE_WEIGHT_SECTION\n", "", "line 7: expected 'KEYWORD: value' or EDGE_WEIGHT_SECTION"),
        ("EDGE_WEIGHT_SECTION", "EOF", "EDGE_WEIGHT_SECTION is missing"),
        ("EOF", "FIXED_EDGES_SECTION\n1 2\n-1", "line 11: FIXED_EDGES_SECTION is not supported"),
        ("4000", "4.5", "line 9: expected a whole number"),
        ("4000", "-4", "from city 2 to city 3: -4 is negative"),
    ],
)
def test_a_bad_file_names_its_fault(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(THREE_CITIES.replace(old, new))
