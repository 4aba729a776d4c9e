import pytest
import xlsxwriter

from paretogof_lite import ParetoWarning
from paretogof_lite.course.class_list import read_class
from paretogof_lite.course.tables import as_text, from_text

PLAIN = {"Åsa Berg": "", "Li Wei": ""}
WITH_IDS = {"Åsa Berg": "0071", "Li Wei": "0072"}


@pytest.fixture
def read(tmp_path):
    def read(text, page="utf-8", **options):
        (tmp_path / "class.csv").write_bytes(text.encode(page))
        return read_class(tmp_path / "class.csv", **options)

    return read


@pytest.mark.filterwarnings("ignore:Took", "ignore:Quotes")
@pytest.mark.parametrize("page", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (" A\u030asa Berg \r\n\r\nLi Wei", PLAIN),
        ("Name\nÅsa Berg\nLi Wei", PLAIN),
        ("Berg, Åsa\nLi, Wei\nCher", {"Berg, Åsa": "", "Li, Wei": "", "Cher": ""}),
        ('Name\n"Berg, Åsa"\n"Li, Wei"', {"Berg, Åsa": "", "Li, Wei": ""}),
        ("Name\nBerg, Åsa\nLi, Wei", {"Berg, Åsa": "", "Li, Wei": ""}),
        ('"Bob" Smith\nAnn "Jo" Lee', {'"Bob" Smith': "", 'Ann "Jo" Lee': ""}),
        ("Sid;\nNome;", {"Sid": "", "Nome": ""}),
        ("s0071\ns0072", {"s0071": "", "s0072": ""}),
        ("Student ID\n71\n72", {"71": "", "72": ""}),
        ("0071,Åsa Berg\n0072,Li Wei\n,\n", WITH_IDS),
        ("Åsa Berg\t0071\nLi Wei\t0072", WITH_IDS),
        ("Berg, Åsa;71\nLi, Wei;72", {"Berg, Åsa": "71", "Li, Wei": "72"}),
        ("1,Åsa Berg,0071\n2,Li Wei,0072", WITH_IDS),
        ("student_id,name,group\n0071,Åsa Berg,A\n0072,Li Wei,A", WITH_IDS),
        ("student,name\n0071,Åsa Berg\n0072,Li Wei", WITH_IDS),
        ("sep=;\nNr;Name;Vorname;Matrikelnummer\n1;Berg;Åsa;0071\n2;Wei;Li;0072", WITH_IDS),
        ("Risk 2,\nSurname,First name,ID\nBerg,Åsa,0071\nWei,Li,0072", WITH_IDS),
        ("Nimi;Tunnus\nÅsa Berg;0071\nLi Wei;0072", WITH_IDS),
        ("First name,Last name,ID number,Email\nLi,Wei,,li@x.test", {"Li Wei": "li@x.test"}),
        ("Nazwisko;Imię\nKowalski;Jan\nNowak;Anna", {"Jan Kowalski": "", "Anna Nowak": ""}),
        ('Name,ID,Notes\nKim,1,"Extra time\nsee email"\nLee,,', {"Kim": "1", "Lee": ""}),
        ("Prénom,Nom de famille\nÅsa,Berg\nLi,Wei", PLAIN),
        ("Name,Group\nÅsa Berg,Red\nLi Wei,Blue", PLAIN),
        ("Name,Quiz\nÅsa Berg,7\nLi Wei,7", PLAIN),
        ("Name,ID\nÅsa Berg,9\nLi Wei,10", {"Åsa Berg": "9", "Li Wei": "10"}),
        ("Name,ID,Tutor\nÅsa Berg,0071,Kim Lee\nLi Wei,0072,Kim Lee", WITH_IDS),
        ("Student 101\nStudent 102", {"Student 101": "", "Student 102": ""}),
        ("Kim\nKim (102)", {"Kim": "", "Kim (102)": ""}),
        ("Name,ID\nKim,1\nKim,2\nLee,", {"Kim (1)": "1", "Kim (2)": "2", "Lee": ""}),
    ],
)
def test_layouts(read, text, expected, page):
    assert read(text, page) == expected


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", ["José Muñoz", "Zoë O’Neil", "Søren Kjær", "François Müller", "Þóra Guðrún"]),
        ("cp1252", ["René"]),
        ("cp1250", ["Jiří Dvořák", "Anna Novak"]),
        ("cp1250", ["Łukasz Wałęsa", "Paweł Żółć"]),
        ("cp1254", ["Ayşe Yılmaz", "İbrahim Çağlar"]),
        ("cp1257", ["Jānis Bērziņš"]),
        ("cp1251", ["Иван Петров", "Анна Смирнова", "Ольга Ким"]),
        ("cp1253", ["Γιώργος Παπαδόπουλος", "Μαρία Νικολάου"]),
    ],
)
@pytest.mark.filterwarnings("ignore:The file is not valid")
def test_windows_code_pages_are_guessed_aloud(read, page, names):
    with pytest.warns(ParetoWarning, match="a guess"):
        assert list(read("\r\n".join(names), page)) == names
    assert list(read("\r\n".join(names), page, encoding=page)) == names


CANVAS = """Student,ID,SIS User ID,SIS Login ID,Section,Quiz (12),Current Score
,,,,,Manual Posting,
    Points Possible,,,,,10.00,(read only)
"Berg, Åsa",71,s1,aberg,A,9.00,90.00
"Wei, Li",72,s2,lwei,A,,
"Student, Test",73,,abc123,A,,
"""
CANVAS_IN_PARTS = f"""LastName;FirstName;ID;SIS Login ID;Section;Quiz (12)
    Points Possible;;;;;10,00
Berg;Åsa;0071;aberg;A;9,00
Wei;Li;0072;lwei;A;8,50
Teststudent;;73;{"3f" * 20};A;
"""
MOODLE = """"First name",Surname,"ID number",Institution,Department,"Email address","Course total"
Åsa,Berg,0071,,Maths,a@x.test,-
Li,Wei,0072,,,l@x.test,75.00
"""
MOODLE_WORKSHEET = """Identifier,"Full name","Email address",Status,Grade,"Last modified (grade)"
"Participant 5","Åsa Berg",a@x.test,"No submission",,-
"Participant 6","Li Wei",l@x.test,"Submitted for grading",,"Monday, 1 June 2026, 9:00 AM"
"""


def test_canvas_as_it_comes(read):
    with pytest.warns(ParetoWarning, match="Left out") as caught:
        assert read(CANVAS, "utf-8-sig") == {"Berg, Åsa": "71", "Wei, Li": "72"}
        assert read(CANVAS_IN_PARTS) == WITH_IDS
    assert len(caught) == 5
    with pytest.warns(ParetoWarning, match="Left out"):
        assert len(read(CANVAS.replace("Points Possible", "Puntos posibles"))) == 2


BRIGHTSPACE = """OrgDefinedId,Username,Last Name,First Name,Email,End-of-Line Indicator
#0071001,#tmarwick,Marwick,Tilda,tilda@example.org,#
#0071002,#bokonde,Okonde,Bram,bram@example.org,#
"""
CLASSROOM = """Last Name,First Name,Email Address,Homework 1,Quiz 1
Date,,,12-Oct-2026,19-Oct-2026
Points,,,100,20
Marwick,Tilda,tilda@example.org,88,17
Okonde,Bram,bram@example.org,92,15
"""
MOODLE_IN_PORTUGUESE = """Nome,Apelido,"Endereço de email"
Inês,Valdorim,ines@example.org
Tomé,Brancal,tome@example.org
Ana Rita,Quelhado,ana@example.org
"""
TITLES = """University of Northmere
Faculty of Science
Department of Statistics
Extreme Value Theory
Autumn term
Class list
"""


@pytest.mark.filterwarnings("error")
def test_brightspace_as_it_comes(read):
    assert read(BRIGHTSPACE) == {"Tilda Marwick": "#0071001", "Bram Okonde": "#0071002"}
    earlier = {"Tilda Marwick": "#tmarwick"}
    assert read(BRIGHTSPACE, known=earlier) == earlier | {"Bram Okonde": "#bokonde"}


def test_rows_of_dates_and_points_are_no_students(read, as_command):
    with pytest.raises(ValueError, match="--skip-line 2 --skip-line 3"):
        read(CLASSROOM)
    assert list(read(CLASSROOM, skip_lines=[2, 3])) == ["Tilda Marwick", "Bram Okonde"]


def test_surnames_under_an_unknown_heading_are_not_dropped(read):
    with pytest.raises(ValueError, match=r"Cannot tell.*2 'Apelido'"):
        read(MOODLE_IN_PORTUGUESE)
    whole = read(MOODLE_IN_PORTUGUESE, name_columns=["Nome", "Apelido"])
    assert list(whole) == ["Inês Valdorim", "Tomé Brancal", "Ana Rita Quelhado"]
    # A class that began with half names must keep them, or its data would change.
    assert list(read(MOODLE_IN_PORTUGUESE, known={"Inês": ""})) == ["Inês", "Tomé", "Ana Rita"]


@pytest.mark.parametrize("header", ["Name,ID", "Nimi,Tunnus"])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_short_table_under_many_titles(read, header, delimiter):
    table = f"{header}\nTilda Marwick,7101\nBram Okonde,7102\n".replace(",", delimiter)
    with pytest.warns(ParetoWarning, match="Took 'University of Northmere; Faculty"):
        assert read(TITLES + table) == {"Tilda Marwick": "7101", "Bram Okonde": "7102"}


def test_a_row_with_nothing_but_a_name_is_taken_aloud(read):
    with pytest.warns(ParetoWarning, match="line 3, 'Kim Lee', for a student with no ID"):
        assert len(read("Name,ID\nÅsa Berg,7101\nKim Lee,\nLi Wei,7102")) == 3


@pytest.mark.filterwarnings("ignore:Took")
def test_under_any_headings_the_names_are_whole_or_the_reading_stops(read, rng):
    given = ["Åsa", "Li", "Ana Rita", "Omar", "Zoë", "José Luis"]
    family = ["Berg", "Wei", "van Dijk", "O'Neil", "Kim", "Kim"]
    outcomes = set()
    for _ in range(300):
        size = rng.integers(2, 7)
        firsts, lasts = rng.permutation(given)[:size], rng.permutation(family)[:size]
        columns = [
            [rng.choice(["First name", "Nome", "Name", "Ad"]), *firsts],
            [rng.choice(["Last name", "Apelido", "Soyad"]), *lasts],
            [rng.choice(["ID", "Tunnus"]), *(str(7101 + row) for row in range(size))],
            ["Quiz", *map(str, rng.integers(0, 21, size))],
        ]
        rows = [list(row) for row in zip(*columns, strict=True)]
        if rng.random() < 0.3:
            rows.insert(rng.integers(1, size + 2), ["Maximale Punktzahl", "", "", "20"])
        order = rng.permutation(4)
        lines = [";".join(row[place] for place in order) for row in rows]
        try:
            names = read("\n".join(TITLES.splitlines()[: rng.choice([0, 1, 6])] + lines))
        except ValueError:
            outcomes.add("stopped")
            continue
        outcomes.add("read")
        assert list(names) == [f"{first} {last}" for first, last in zip(firsts, lasts, strict=True)]
    assert outcomes == {"read", "stopped"}


@pytest.mark.filterwarnings("error")
def test_moodle_as_it_comes(read):
    assert read(MOODLE) == WITH_IDS
    assert read(MOODLE_WORKSHEET) == {"Åsa Berg": "a@x.test", "Li Wei": "l@x.test"}
    namesakes = MOODLE + "Kim,Lee,,,,k1@x.test,-\nKim,Lee,,,,k2@x.test,-"
    assert [*read(namesakes)][2:] == ["Kim Lee (k1@x.test)", "Kim Lee (k2@x.test)"]


@pytest.mark.parametrize(
    ("text", "flags", "found"),
    [
        (
            "A a,1\nB b,2\nC c,3\nD d,4\nE e,5\nF f,6\nTotal,6",
            "--skip-line 7",
            "'F f'.\n  A a, ID 1\n  B b, ID 2\n  C c, ID 3\n  D d, ID 4\n  E e, ID 5\n  and 1 more",
        ),
        ("Soyad;Ad\nKaya;Ali", "--name-column ad --name-column Soyad", "1 student, 'Ali Kaya'"),
        ("Kaya;Ali;Law", "--name-column 2 --name-column 1", "1 student, 'Ali Kaya'"),
        ("Kaya,Ali", "--delimiter none", "1 student, 'Kaya,Ali'"),
        ("Name,Kod\nKim,a\nKim,b", "--id-column Kod", "is 'Kim (a)', and the last 'Kim (b)'"),
        (
            "Kim\nLee\n2 students",
            "--skip-line 3",
            "2 students. The first is 'Kim', and the last 'Lee'",
        ),
        ("Risk theory\nAutumn\nName\nKim Lee", "--name-column Name", "1 student, 'Kim Lee'"),
        ("Kim\nSum", "--keep-line 2", "the last 'Sum'"),
    ],
)
def test_each_stop_names_an_option_that_settles_it(run, tmp_path, monkeypatch, text, flags, found):
    monkeypatch.setattr("paretogof_lite.course.handouts._assignments", lambda *_: {})
    monkeypatch.setattr("paretogof_lite.course.handouts.student_kit", dict)
    monkeypatch.setattr("paretogof_lite.publishing.notebooks.sources", dict)
    (tmp_path / "class.csv").write_text(text)
    command = ["handouts", tmp_path / "course", "--students", tmp_path / "class.csv"]
    status, _, error = run(*command)
    assert status == 1 and flags.split()[0] in error and not (tmp_path / "course").exists()
    status, printed, _ = run(*command, *flags.split())
    assert status == 0 and found in printed


def test_a_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "class.xlsx") as book:
        sheet = book.add_worksheet()
        for index, row in enumerate([("ID", "Name"), (71, "Åsa Berg"), ("0072", "Li Wei")]):
            sheet.write_row(index, 0, row)
        book.add_worksheet("Late").write(0, 0, "Kim")
    with pytest.warns(ParetoWarning, match="only the first sheet"):
        assert read_class(tmp_path / "class.xlsx") == {"Åsa Berg": "71", "Li Wei": "0072"}
    assert read_class(tmp_path / "class.xlsx", sheet="Late") == {"Kim": ""}


def test_earlier_students_keep_their_names(read):
    assert read("Kim,1\nKim,2", known={"Kim": "1"}) == {"Kim": "1", "Kim (2)": "2"}
    assert read("Kim,1", known={"Kim (1)": "1"}) == {"Kim (1)": "1"}
    assert read("Ann Kim,1", known={"Kim Ann": "1"}) == {"Kim Ann": "1"}
    assert read("Kim", known={"Kim": "1"}) == {"Kim": "1"}
    assert read("1,Kim\n2,Lee", known={"1,Kim": ""}) == {"1,Kim": "", "2,Lee": ""}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Name,ID\n", "no names"),
        ("Kim,1\nKim,1", "twice"),
        ("Kim,1\nLee,1", "belongs to 'Kim'"),
        ("Name,ID\nBerg, Åsa,1", "in quotes"),
        ("Soyad;Ad\nKaya;Ali\nDemir;Can", "Cannot tell.* 1 'Soyad', 2 'Ad'.*name_column"),
        ("Soyad,Ad\nKaya,Ali\nDemir,Can", "Cannot tell"),
        ("Soyad;Ad;No\nKaya;Ali;1\nDemir;Can;2", "Cannot tell"),
        ("71,Åsa Berg,Physics\n72,Li Wei,Law", "Cannot tell"),
        ("First name,Soyad\nAli,Kaya\nCan,Demir", "Cannot tell"),
        ("Name,Ad\nKaya,Ali\nDemir,Can", "Cannot tell"),
        ("Student,Name\nAli Kaya,Dr Berg\nCan Demir,Dr Berg", "Cannot tell"),
        ("Name,ID\nKim,1\nLee,2\n\nTotal: 2 students", "line 5 may be a remark"),
        ("Name,ID\nKim,1\nLee,2\n,\nAsk the office,", "line 5 may be a remark"),
        ("Name,ID\nKim,1\nLee,2\nAsk the office", "line 4 may be a remark"),
        ("Name,ID\nKim,1\nLee,2\nTotal,2", "line 4 may be a remark"),
        ("Vorname,Nr\nKim,1\nVorname,Nr\nLee,2", "line 3 may be a remark"),
        ("Kim\nLee\n2 students", "line 3 may be a remark"),
        ("Nome,Apelido\nAna Rita,Sá\nJoão Pedro,Reis", "Cannot tell"),
        ("Nome,Apelido\nAna Rita,Sá\nJoão Pedro,Sá\nMaria João,Reis\nRui,Reis", "Cannot tell"),
        ("Họ,Name\nNguyễn,Văn An\nNguyễn,Thị Bình\nNguyễn,Minh Đức", "Cannot tell"),
        ("Name,ID\nAnn Lee,7101\nLi Wei,7102\nAnzahl,2", "line 4 may be a remark"),
        ("Full name\nAnn Lee\nFull name\nLi Wei", "line 3 may be a remark"),
        ("Name,Seong\nMinji,Kim\nJiho,Kim\nSora,Lee\nHana,Kim", "Cannot tell"),
        ("Nombre,Apellido,Segundo\nAna,Gil,Soto\nLuis,Paz,Rey", "Cannot tell"),
        ("Name,Quiz\nPunkte,20\nAnn Lee,17\nLi Wei,15", "line 2 may be a remark"),
        ("Name,ID\nAnn Lee,7101\nLi Wei,7102\nLa moyenne,54.5", "line 4 may be a remark"),
        ("Name,Email\nAnn Lee,a@x.test\nYour tutor,none\nLi Wei,l@x.test", "line 3 may be"),
        ("Name,Group,ID\nAnn Lee,A,7101\nWaiting list,,\nLi Wei,B,7102", "line 3 may be"),
        ("Risk theory 2026\nKim\nLee", "line 1 may be a remark"),
    ],
)
@pytest.mark.filterwarnings("ignore:Took")
def test_refusals(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_only_what_a_spreadsheet_would_change_is_marked_as_text():
    changed = [
        "=1+1",
        "+A",
        "-A",
        "@A",
        "\t=A",
        "007",
        "123456789012",
        "1e5",
        "3-4",
        "MAR1",
        "True",
    ]
    unchanged = ["Åsa", "'t Hooft", "123456", "s007", "May", "Martin 2", "Kim (1)", "marked", ""]
    assert [as_text(cell) for cell in changed + unchanged] == [f"'{c}" for c in changed] + unchanged
    assert [from_text(as_text(cell)) for cell in changed + unchanged] == changed + unchanged
