import contextlib

import numpy as np
import pytest

from fepost.errors import FepostError
from fepost.fatigue.records import read_history, read_spectrum

CASES = ["dead", "Süd left", "Step-1, frame 2"]
CLEAN = "time,Süd left,dead\n0,0,1\n0.1,1.25,1\n0.2,-0.5,1\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (path := tmp_path / "loads.csv").write_bytes(text.encode(encoding))
        return path

    return save


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((CLEAN, encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        *(
            (text, "utf-8")
            for text in (
                CLEAN.replace("\n", "\r\n"),
                CLEAN.replace("\n", "\n\n,,\n"),
                CLEAN.replace("\n", ",,\n"),
                CLEAN.upper(),
                CLEAN.replace("time", "Elapsed time (s)"),
                "Date;Süd left;dead\n1.1.2024;0;1\n2.1.2024;1,25;1\n3.1.2024;-0,5;1\n",
                CLEAN.replace("dead\n", "dead,Remarks\n").replace("1.25,1", "1.25,1,heavy"),
                CLEAN.replace("-", "−"),
                CLEAN.replace(",", " , "),
                CLEAN.replace(",", "|"),
                CLEAN.replace(",", "\t").replace(".", ","),
                SEMICOLONS,
                "sep=;\n" + SEMICOLONS,
                "Bridge 12, dead and live load\nDate;2024\nRate;10\n\n" + SEMICOLONS,
                "Time[s]   süd_left   dead\n0  0 1\n 1  1.25 1\n 2 -5e-1 1",
                "# time,Süd left,dead\n[s],[-],[-]\n0,0,1\n# truck on\n0.1,125%,1\n0.2,-0.5,1\n",
                'timestamp,Süd left,dead.vtu\n2024-01-01 10:00,0,1\n10:01,"1,25",1\n10:02,"-0,5",1\n',
                ",Süd left,dead\n0,0,1\n1,1.25,1\n,Süd left,dead\n2,-0.5,1\n",
            )
        ),
    ],
)
def test_a_history_as_people_save_it_gives_the_clean_result(saved, text, encoding):
    columns = read_history(saved(text, encoding), CASES).factors
    assert {case: factors.tolist() for case, factors in columns.items()} == {1: [0, 1.25, -0.5], 0: [1, 1, 1]}


@pytest.mark.parametrize(
    ("text", "cases", "expected"),
    [
        ("dead\n0\n0,5\n1\n", CASES, [0, 0.5, 1]),
        ('t,"Step-1, frame 2"\n0,0\n1,2\n', CASES[::-1], [0, 2]),
        ("1\n0\n1\n2\n1\n", ["1", "2"], [0, 1, 2, 1]),
        ("time\n3\n1\n", ["time"], [3, 1]),
    ],
)
def test_one_column(saved, text, cases, expected):
    assert read_history(saved(text), cases).factors[0].tolist() == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("dead", "daed"), "line 1: Unknown column 'daed'. Did you mean dead"),
        ("Title\nfoo;bar\n1;2\n", "line 2: Unknown column 'foo'"),
        (CLEAN.replace("1.25", ""), "line 3: The column 'Süd left' has a gap"),
        (CLEAN.replace("0,0,1", "0,,1"), "line 2: The column 'Süd left' has a gap"),
        (CLEAN.replace("-0.5,1", "-0.5"), "line 4: The column 'dead' has a gap"),
        (CLEAN.replace("1.25", "NaN"), "line 3: .* 'NaN', which is not a number"),
        (CLEAN + "Total,0.75,3\n", "line 5: The column 'time' has 'Total', which is not a time"),
        (CLEAN.replace("0.2,", ","), "line 4: The column 'time' has a gap"),
        (CLEAN.replace("1.25", "1_0"), "not a number"),
        (CLEAN.replace("1.25", "1e999"), "line 3"),
        (CLEAN.replace("1.25", "1,25"), "line 3: Column 4 .* no heading"),
        (SEMICOLONS.replace("-0,5", "-0.5"), "line 4: .*all with decimal points or all with decimal commas"),
        ("dead,DEAD\n1,2\n", "two columns"),
        ("dead [%]\n0\n50\n", "Unknown column"),
        ("time\n1\n2\n", "No column is headed by a load case"),
        ("0,1\n1,2\n", "no header"),
        ("dead\n", "no rows"),
        ("\n \n", "no table"),
        ("PK\x03\x04", "as CSV"),
    ],
)
def test_a_fault_in_a_history_is_named(saved, text, message):
    with pytest.raises(FepostError, match=f"loads.csv.*{message}"):
        read_history(saved(text), CASES)


@pytest.mark.parametrize(
    "text",
    [
        "factor,count\n1,2000\n0.5,1000000\n",
        "Vehicle;Cycles;Load factor\nvan;1.000.000;0,5\nlorry;2.000;1\n",
        'factor,count\n1,"1,000"\n0.5,"1,000,000"\n1,1e3\n9,0\n',
        "Load factor,Number of cycles\n1,2000\n0.5,1e6\n",
        "factor\tcount\n1\t2 000\n0,5\t1'000'000\n",
    ],
)
def test_a_spectrum(saved, text):
    assert read_spectrum(saved(text)).tolist() == [[0.5, 1e6], [1, 2000]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("factor;count\n1;2.000\n", "line 2: .*decimal or thousands"),
        ('factor,count\n1,"2,000"\n', "line 2: .*decimal or thousands"),
        ("factor,count\n1,5\n1,-5\n", "line 3: The column 'count' has -5"),
        ("stress,count\n100,5\n", "Unknown column 'stress'"),
        ("factor\n1\n", "0 columns for the count"),
        ("factor,count\n0,5\n1,0\n", "no cycle"),
        ("factor,count\n" + "".join(f"{k},1\n" for k in range(1001)), "more than 1000"),
    ],
    ids=range(7),
)
def test_a_fault_in_a_spectrum_is_named(saved, text, message):
    with pytest.raises(FepostError, match=message):
        read_spectrum(saved(text))


def test_damaged_files_give_finite_numbers_or_a_message(saved):
    random, read = np.random.default_rng(0), 0
    for text in [CLEAN, SEMICOLONS, "factor,count\n1,2000\n0.5,1e6\n"] * 200:
        letters = list(text)
        for place in random.integers(len(letters), size=random.integers(1, 4)):
            letters[place] = random.choice(["", *',;.\t "\n-e%#[9²\x1f'])
        path = saved("".join(letters))
        with contextlib.suppress(FepostError):
            found = read_spectrum(path) if text[0] == "f" else list(read_history(path, CASES).factors.values())
            assert np.isfinite(found).all()
            read += 1
    assert 20 < read < 500
