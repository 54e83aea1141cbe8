"""Every way of saving and laying out a stock's tables gives the clean files' stock."""

import csv
import datetime
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from otolith.formats.importing.questions import questions
from otolith.formats.stock.tables import Role, Unit
from support import sheets as s
from support.sheets import as_csv, as_ods, as_text, as_xls, as_xlsx, clean, long, only, stock_of, turned, used, wide

BY_YEAR_AND_AGE = ("catch_at_age", "weights", "survey")
CLEAN = used(stock_of(as_csv(clean())))


def assert_clean(files):
    stock = stock_of(files)
    assert questions(stock) == []
    assert s.warnings_of(stock, "left out") == []
    np.testing.assert_equal(used(stock), CLEAN)
    return stock


def test_the_clean_files_are_read_as_they_were_written():
    years, ages = tuple(s.YEARS), tuple(s.AGES)
    expected = {
        ("catch_at_age", ""): (years, ages, s.CATCH * 1e3),
        ("catch_weights", ""): (years, ages, s.WEIGHTS * 1e-3),
        ("maturity", ""): ((), ages, [s.MATURITY]),
        ("natural_mortality", ""): ((), ages, [s.M]),
        ("index_at_age", ""): (years, ages[:5], s.SURVEY),
        ("biomass_index", "trawl"): (years, (), s.CPUE[:, None]),
        ("catch", "trawl"): (years, (), s.BY_FLEET[:, :1]),
        ("catch", "longline"): (years, (), s.BY_FLEET[:, 1:]),
        **{("selectivity", name.lower()): ((), ages, [row]) for name, row in s.SELECTIVITY.items()},
    }
    np.testing.assert_equal(used(stock_of(as_csv(clean()))), expected)


def comma(number):
    return str(number).replace(".", ",")


def grouped(thousands, decimal):
    return lambda number: f"{number:,}".translate(str.maketrans({",": thousands, ".": decimal}))


TEXTS = {
    "byte-order mark and CRLF": lambda rows: as_text(rows, end="\r\n").encode("utf-8-sig"),
    "old Macintosh line ends": lambda rows: as_text(rows, end="\r").encode(),
    "tabs": lambda rows: as_text(rows, "\t").encode(),
    "bars": lambda rows: as_text(rows, "|").encode(),
    "UTF-16": lambda rows: as_text(rows, "\t").encode("utf-16"),
    "UTF-16 with no mark": lambda rows: as_text(rows).encode("utf-16-be"),
    "Windows-1252": lambda rows: as_text([["Données révisées, año 2021"], *rows]).encode("cp1252"),
    "Windows-1251": lambda rows: as_text([["Треска"], *rows]).encode("cp1251"),
    "semicolons and decimal commas": lambda rows: as_text(rows, ";", comma).encode(),
    "a sep= line": lambda rows: b"sep=;\n" + as_text(rows, ";", comma).encode(),
    "decimal commas in quotes": lambda rows: as_text(rows, ",", comma).encode(),
    "thousands with commas": lambda rows: as_text(rows, ",", grouped(",", ".")).encode(),
    "thousands with points": lambda rows: as_text(rows, ";", grouped(".", ",")).encode(),
    "thousands with hard spaces": lambda rows: as_text(rows, ";", grouped("\u00a0", ",")).encode("cp1252"),
    "thousands with apostrophes": lambda rows: as_text(rows, ";", grouped("'", ".")).encode(),
    "exponents": lambda rows: as_text(rows, number=lambda number: f"{number:.8E}").encode(),
    "everything in quotes": lambda rows: as_text(rows, quoting=csv.QUOTE_ALL).encode(),
    "full-width digits": lambda rows: as_text(rows).replace("1", "\uff11").encode(),
    "padding": lambda rows: as_text(rows).replace(",", " , ").encode(),
}


@pytest.mark.parametrize("form", TEXTS)
def test_each_way_of_saving_text(form):
    assert_clean({f"{name}.{'tsv' if form == 'tabs' else 'csv'}": TEXTS[form](rows) for name, rows in clean().items()})


def sums(rows):
    return [round(sum(column), 6) for column in zip(*(row[1:] for row in rows[1:]), strict=True)]


def with_ages(heading):
    def change(rows):
        if rows[0][0] == "age":
            return [rows[0], *([heading(row[0]), *row[1:]] for row in rows[1:])]
        return [[rows[0][0], *(heading(each) if isinstance(each, int) else each for each in rows[0][1:])], *rows[1:]]

    return change


def with_total_column(rows):
    if len(rows[0]) < 3:
        return rows
    return [[*rows[0], "Total"], *([*row, round(sum(row[1:]), 6)] for row in rows[1:])]


def with_cases(change):
    return lambda rows: [[change(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]


LAYOUTS = {
    "as it is": lambda rows: rows,
    "turned": turned,
    "a title": lambda rows: [["Table 3. Northern stock, as of 2021"], [], ["Prepared by the working group"], *rows],
    "a footnote": lambda rows: [*rows, [], ["Source: national reports"], ["* provisional"]],
    "comments": lambda rows: [["# exported in 2021"], *rows[:3], ["# checked"], *rows[3:]],
    "a margin": lambda rows: [[], [], *(["", "", *row, "", ""] for row in rows), [], []],
    "empty rows": lambda rows: [each for row in rows for each in (row, [""] * len(row))],
    "empty columns": lambda rows: [[each for cell in row for each in (cell, "")] for row in rows],
    "a totals row": lambda rows: [*rows, ["TOTAL", *sums(rows)]],
    "a totals row with no label": lambda rows: [*rows, ["", *sums(rows)]],
    "a row of means": lambda rows: [*rows, [], ["Mean 2001-2020", *sums(rows)]],
    "pandas's margins": lambda rows: [*rows, ["All", *sums(rows)]],
    "a totals column": with_total_column,
    "totals both ways, turned": lambda rows: turned(with_total_column([*rows, ["Total", *sums(rows)]])),
    "a plus group": with_ages(lambda age: "6+" if age == 6 else age),
    "ICES's plus group": with_ages(lambda age: "+gp" if age == 6 else age),
    "Age 1": with_ages(lambda age: f"Age {age}{'+' * (age == 6)}"),
    "age_1, turned": lambda rows: turned(with_ages(lambda age: f"age_{age}{'plus' * (age == 6)}")(rows)),
    "R's X1": with_ages(lambda age: f"X{age}{'.' * (age == 6)}"),
    "capitals": with_cases(str.upper),
    "small letters": with_cases(str.lower),
    "years falling": lambda rows: [rows[0], *rows[:0:-1]],
    "columns reversed": lambda rows: [row[::-1] for row in rows],
    "a blank corner": lambda rows: [["", *rows[0][1:]], *rows[1:]] if rows[0][0] == "year" else rows,
    "a blank corner, turned": lambda rows: turned(rows, "") if rows[0][0] == "year" else rows,
    "a corner of both": lambda rows: [["Year \\ Age", *rows[0][1:]], *rows[1:]] if rows[0][1] == 1 else rows,
    "a header of two rows": lambda rows: [["Year", "Age"], ["", *rows[0][1:]], *rows[1:]] if rows[0][1] == 1 else rows,
    "the header repeated": lambda rows: [*rows[:4], rows[0], *rows[4:]],
    "R's row numbers": lambda rows: [[number or "", *row] for number, row in enumerate(rows)],
    "fishing years": lambda rows: [
        [f"{row[0]}/{(row[0] + 1) % 100:02}" if row[0] in s.YEARS else row[0], *row[1:]] for row in rows
    ],
    "a column of remarks": lambda rows: [
        [*rows[0], "Comment"],
        [*rows[1], "checked"],
        *([*row, ""] for row in rows[2:]),
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_in_csv_files_and_in_a_workbook(layout):
    sheets = {name: LAYOUTS[layout](rows) for name, rows in clean().items()}
    assert_clean(as_csv(sheets))
    assert_clean({"stock.xlsx": as_xlsx(sheets)})


@pytest.mark.parametrize(("ending", "save"), [("xlsx", as_xlsx), ("xls", as_xls), ("ods", as_ods), ("XLS", as_xlsx)])
def test_each_kind_of_workbook(ending, save):
    sheets = {name: [["A title"], [], *with_total_column(rows)] for name, rows in clean().items()}
    assert_clean({f"stock.{ending}": save({"Notes": [["Written by", "the group"]], **sheets})})


@given(
    layouts=st.lists(st.sampled_from(sorted(LAYOUTS)), min_size=8, max_size=8),
    forms=st.lists(st.sampled_from(sorted(TEXTS)), min_size=8, max_size=8),
)
def test_any_layout_saved_in_any_way(layouts, forms):
    ways = zip(clean().items(), layouts, forms, strict=True)
    assert_clean({f"{name}.csv": TEXTS[form](LAYOUTS[layout](rows)) for (name, rows), layout, form in ways})


def long_sheets():
    sheets = clean()
    return sheets | {
        **{name: long(sheets[name], "year", "age", "value") for name in BY_YEAR_AND_AGE},
        "indices": long(sheets["indices"], "year", "index", "value"),
        "catch": long(sheets["catch"], "year", "fleet", "catch (t)"),
        "selectivity": long(sheets["selectivity"], "age", "fleet", "selectivity"),
    }


def only_where_they_change(rows):
    return [
        rows[0],
        *(["" if row[0] == above[0] else row[0], *row[1:]] for above, row in itertools.pairwise(rows)),
    ]


@pytest.mark.parametrize(
    "change",
    [LAYOUTS[name] for name in ("as it is", "columns reversed", "empty columns", "R's row numbers", "capitals")]
    + [only_where_they_change, lambda rows: [*rows, ["Total", *[""] * (len(rows[0]) - 2), 1.0]]],
)
def test_long_tables(change):
    assert_clean(as_csv({name: change(rows) for name, rows in long_sheets().items()}))


def test_one_long_table_of_everything():
    rows = [["variable", "fleet", "year", "age", "value"]]
    for name, table in long_sheets().items():
        for row in table[1:]:
            cells = dict(zip(table[0], row, strict=True))
            keys = [cells.get(key, "NA") for key in ("year", "age")]
            rows.append([name, cells.get("fleet", cells.get("index", "NA")), *keys, row[-1]])
    assert_clean({"data.csv": as_text(rows).encode()})


SPANISH = {
    "names": [
        "Captura por edad",
        "Peso medio",
        "Madurez",
        "Mortalidad natural",
        "Campaña",
        "Índices",
        "Capturas por flota",
        "Selectividad",
    ],
    "words": {
        "year": "Año",
        "age": "Edad",
        "maturity": "Proporción de maduros",
        "value": "Valor",
        "fleet": "Flota",
        "index": "Índice",
        "catch (t)": "Captura (toneladas)",
        "selectivity": "Selectividad",
    },
    "age": lambda age: f"Edad {age}{' y más' * (age == 6)}",
}
FRENCH = {
    "names": [
        "Captures aux âges",
        "Poids moyens",
        "Maturité",
        "Mortalité naturelle",
        "Campagne",
        "Indices d'abondance",
        "Débarquements",
        "Sélectivité",
    ],
    "words": {
        "year": "Année",
        "age": "Âge",
        "maturity": "Maturité",
        "value": "Valeur",
        "fleet": "Flottille",
        "index": "Indice",
        "catch (t)": "Prises (tonnes)",
        "selectivity": "Sélectivité",
    },
    "age": lambda age: f"{age} an{'s' * (age > 1)}{' et plus' * (age == 6)}",
}


@pytest.mark.parametrize("language", [SPANISH, FRENCH])
@pytest.mark.parametrize(
    "sheets",
    [
        lambda language: {name: with_ages(language["age"])(rows) for name, rows in clean().items()},
        lambda _: long_sheets(),
    ],
)
def test_spanish_and_french(language, sheets):
    translate = with_cases(lambda cell: language["words"].get(cell, cell))
    named = dict(zip(language["names"], map(translate, sheets(language).values()), strict=True))
    assert_clean({f"{name}.csv": as_text(rows, ";", comma).encode("cp1252") for name, rows in named.items()})
    assert_clean({f"{name}.csv": as_text(rows).encode("cp850") for name, rows in named.items()})
    assert_clean({"datos.xlsx": as_xlsx(named)})


TITLES = [
    "Catch numbers at age ('000)",
    "Mean weight at age (kg)",
    "Maturity ogive",
    "Natural mortality",
    "Spring survey",
    "CPUE indices",
    "Catch by fleet (t)",
    "Selectivity",
]


def titled():
    return [[[title], *rows] for title, rows in zip(TITLES, clean().values(), strict=True)]


def side_by_side(tables, drops):
    grid = [[] for _ in range(max(map(len, tables)) + max(drops))]
    for table, drop in zip(tables, drops, strict=True):
        width = max(map(len, table)) + 1
        for number, row in enumerate(grid):
            cells = table[number - drop] if 0 <= number - drop < len(table) else []
            row += [*cells, *[""] * (width - len(cells))]
    return grid


@pytest.mark.parametrize(
    "arrange",
    [
        lambda tables: [row for table in tables for row in [*table, []]],
        lambda tables: [row for table in tables for row in table],
        lambda tables: side_by_side(tables, [0] * 8),
        lambda tables: side_by_side(tables, [3, 0, 1, 5, 2, 0, 7, 1]),
        lambda tables: [*side_by_side(tables[:3], [0] * 3), [], *side_by_side(tables[3:], [0] * 5)],
    ],
)
def test_several_tables_on_one_sheet(arrange):
    assert_clean({"stock.xlsx": as_xlsx({"Sheet1": arrange(titled())})})
    assert_clean({"stock.csv": as_text(arrange(titled())).encode()})


def test_a_table_that_goes_on_below_as_in_a_printed_report():
    rows = turned(wide(s.CATCH), "AGE")
    table = only([*(row[:11] for row in rows), [], *([row[0], *row[11:]] for row in rows)])
    np.testing.assert_equal(table.values, s.CATCH)


def test_two_tables_that_share_their_years_under_a_header_of_two_rows():
    top = ["Year", "Catch (thousands)", *[""] * 5, "Weight (g)", *[""] * 5]
    rows = [top, *([*one, *other[1:]] for one, other in zip(wide(s.CATCH, ""), wide(s.WEIGHTS), strict=True))]
    catch, weights = stock_of({"data.csv": as_text(rows).encode()}).tables
    assert (catch.role, catch.unit, weights.role, weights.unit) == ("catch_at_age", "thousands", "catch_weights", "g")
    np.testing.assert_equal((catch.values, weights.values), (s.CATCH, s.WEIGHTS))


def test_biology_in_one_table_either_way_round():
    rows = [
        ["Age", *s.AGES],
        ["M", *s.M],
        ["Maturity (%)", *(100 * each for each in s.MATURITY)],
        ["Length (cm)", *s.M],
    ]
    others = {name: table for name, table in clean().items() if name not in ("maturity", "natural_mortality")}
    for biology in (rows, turned(rows)):
        assert_clean(as_csv(others | {"biology": biology}))


@pytest.mark.parametrize("missing", ["NA", "-", "", "n/a", "#N/A", "NaN", "–"])
def test_missing_values(missing):
    rows, expected = wide(s.SURVEY), s.SURVEY.copy()
    rows[1][1] = rows[4][5] = missing
    expected[0, 0] = expected[3, 4] = np.nan
    np.testing.assert_equal(only(rows, "survey.csv").values, expected)
    np.testing.assert_equal(only(long(rows, "year", "age", "index"), "survey.csv").values, expected)


def test_a_workbooks_numbers_as_text_dates_as_years_and_formulas():
    sheets = clean()
    sheets["catch_at_age"] = [[comma(cell) for cell in row] for row in sheets["catch_at_age"]]
    sheets["weights"][1:] = [[datetime.date(row[0], 1, 1), *row[1:]] for row in sheets["weights"][1:]]
    sheets["maturity"][1:] = [[age, f"{100 * value:g}%"] for age, value in sheets["maturity"][1:]]

    def formula(book):
        book.get_worksheet_by_name("natural_mortality").write_formula(1, 1, "=2*0.2", None, 0.4)

    assert_clean({"stock.xlsx": as_xlsx(sheets, formula)})


@pytest.mark.parametrize(
    ("title", "role", "unit"),
    [
        ("Catch at age (number of fish)", Role.CATCH_AT_AGE, Unit.FISH),
        ("Catch in numbers (10^6)", Role.CATCH_AT_AGE, Unit.MILLIONS),
        ("Capturas en miles de individuos", Role.CATCH_AT_AGE, Unit.THOUSANDS),
        ("Captures en nombre (milliers)", Role.CATCH_AT_AGE, Unit.THOUSANDS),
        ("Catch proportions at age", Role.AGE_COMPOSITION, None),
        ("Cod stock: mean weight in the catch (g)", Role.CATCH_WEIGHTS, Unit.GRAMS),
        ("Peso medio en la población (kg)", Role.STOCK_WEIGHTS, Unit.KILOGRAMS),
        ("Survey catch per hour", Role.INDEX_AT_AGE, None),
        ("Survey selectivity", Role.SELECTIVITY, None),
        ("Proportion of M before spawning", Role.M_BEFORE_SPAWNING, Unit.PROPORTION),
        ("Fishing mortality before spawning", Role.F_BEFORE_SPAWNING, None),
        ("Fishing mortality", Role.FISHING_MORTALITY, None),
        ("Catch at length", Role.UNUSED, None),
        ("Stock numbers at age", Role.UNUSED, None),
        ("Catch by year class", Role.UNUSED, None),
    ],
)
def test_a_title_gives_the_role_and_the_unit(title, role, unit):
    table = only([[title], *wide(s.WEIGHTS / 10)], "table.csv")
    assert (table.role, table.unit, table.doubts) == (role, unit, ())


@pytest.mark.parametrize("rows", [[["M", 0.2]], [[0.2]], [["Natural mortality"], [0.2]]])
def test_one_number_for_m(rows):
    table = only(rows, "M.csv")
    assert (table.role, table.years, table.ages, table.values.tolist()) == ("natural_mortality", (), (), [[0.2]])


def test_an_index_takes_its_spread_timing_and_effort_from_the_columns_beside_it():
    rows = [["Year", "Acoustic (t)", "CV (%)", "Egg survey", "log SD", "Troll age 2", "Month"]]
    rows += [[year, 10.5, 20, "NA" if year == 2002 else 3.5, 0.3, 7.5, 7] for year in (2001, 2002, 2003)]
    acoustic, eggs, troll = sorted(stock_of(as_csv({"indices": rows})).tables, key=lambda table: table.name)
    assert [(each.name, each.role) for each in (acoustic, eggs, troll)] == [
        ("Acoustic", "biomass_index"),
        ("Egg survey", "spawning_index"),
        ("Troll", "index_at_age"),
    ]
    assert (acoustic.cvs[0, 0], eggs.cvs[0, 0]) == pytest.approx((0.2, np.sqrt(np.exp(0.09) - 1)))
    assert (acoustic.timing, troll.ages) == ((0.5, 7 / 12), (2,))
    tuning = only([["Year", "Effort", 1, 2], [2001, 2.0, 10.5, 4.5], [2002, 5.0, 20.0, 5.0]], "IBTS Q3.csv")
    assert (tuning.name, tuning.timing, tuning.scaled.tolist()) == ("IBTS Q3", (0.5, 0.75), [[5.25, 2.25], [4, 1]])


def test_surveys_under_one_header_are_told_apart_by_the_lines_between():
    header, *rows = wide(s.SURVEY)
    tables = stock_of(as_csv({"surveys": [header, ["North"], *rows, [], ["South"], *rows[5:]]})).tables
    assert [(each.name, each.years[0]) for each in tables] == [("North", 2001), ("South", 2006)]


def test_the_short_names_of_ices_files_and_proportions_shown_as_percentages():
    sheets = {"cod_cn": wide(s.CATCH), "cod_sw": wide(s.WEIGHTS), "mo": [["Age", "Mature (%)"], [1, 0.25], [2, 1.0]]}
    found = used(stock_of(as_csv(sheets)))
    assert list(found) == [("catch_at_age", ""), ("stock_weights", ""), ("maturity", "")]
    assert found["maturity", ""][2].tolist() == [[0.25, 1.0]]


def test_a_data_frame_of_flr():
    slots = {"catch.n": "catch_at_age", "catch.wt": "catch_weights", "stock.wt": "stock_weights", "mat": "maturity"}
    slots |= {"m": "natural_mortality", "m.spwn": "m_before_spawning", "harvest.spwn": "f_before_spawning"}
    rows = [["slot", "age", "year", "unit", "season", "iter", "data"]]
    rows += [
        [slot, age, year, "unique", "all", 1, age / 4]
        for slot in [*slots, "stock.n"]
        for year in (2001, 2002)
        for age in (1, 2)
    ]
    stock = stock_of(as_csv({"stock": rows}))
    assert (list(used(stock)), questions(stock)) == ([(role, "") for role in slots.values()], [])
    assert stock.having(Role.MATURITY)[0].values.tolist() == [[0.25, 0.5]] * 2


@pytest.mark.parametrize(
    "text",
    [
        "1,2\n2001,5,6\n2002,7,8\n",
        "# year,1,2\n2.001e+03,5.0e+00,6.0e+00\n2.002e+03,7.0e+00,8.0e+00\n",
        "age,1,2\nyear,,\n2001,5,6\n2002,7,8\n",
        "Species:,Cod\nYear:,2020\n\nYear,1,2\n2001,5,6\n2002,7,8\n",
        "year,age,catch\n2001,1,5\n2001,2,6\n2001,All,11\n2002,1,7\n2002,2,8\n2002,Total,15\nAll,All,26\n",
        "Year,Fleet,Age1,Age2,Total\n2001,LL,5,6,11\n2001,Total,5,6,11\n2002,LL,7,8,15\n",
    ],
)
def test_what_other_programs_write(text):
    (table,) = stock_of({"catch.csv": text.encode()}).tables
    assert (table.years, table.ages, table.values.tolist()) == ((2001, 2002), (1, 2), [[5, 6], [7, 8]])


def test_units_and_owners_in_the_rows_about_a_header():
    assert only([["Year", 1, 2], ["(millions)"], [2001, 5, 6]]).unit == Unit.MILLIONS
    assert only([["Year", "Trawl"], ["", "kg"], [2001, 5]], "catch.csv").unit == Unit.KILOGRAMS
    rows = [["year", "age", "catch", "stock"], ["all", 1, 0.2, 0.1], ["all", 2, 1.0, 0.9]]
    assert list(used(stock_of(as_csv({"weights": rows})))) == [("catch_weights", ""), ("stock_weights", "")]


def test_a_fleet_is_the_same_however_it_is_spelt_or_encoded():
    text = "year,fleet,catch\n2001,Côtière,1\n2002,CÔTIÈRE,2\n2003,Côtière.,3\n"
    (table,) = stock_of({"catch.csv": text.encode() + "2004,Côtière,4\n".encode("cp1252")}).tables
    assert (table.name, table.values.ravel().tolist()) == ("Côtière", [1, 2, 3, 4])


def test_fleets_and_indices_may_be_numbered():
    rows = [["year", "fleet", "catch"], *([year, fleet, 10.5 * fleet] for year in s.YEARS for fleet in (1, 2))]
    assert [(each.name, each.values[0, 0]) for each in stock_of(as_csv({"x": rows})).tables] == [("1", 10.5), ("2", 21)]
    tables = stock_of(as_csv({"catch": wide(s.BY_FLEET, ages=["Fleet 1", "Fleet 2"])})).tables
    assert [(each.role, each.name) for each in tables] == [("catch", "Fleet 1"), ("catch", "Fleet 2")]
