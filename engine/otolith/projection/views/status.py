"""Where the stock is, and what each scenario would do: the Kobe plot and the Kobe II matrices."""

from otolith.projection.result import ProjectionResult, StockStatus
from otolith.projection.views.phrases import has_status, interval, number, of_stock
from otolith.report.blocks import Block, Cell, Column, Section, Table
from otolith.report.kobe_advice import matrix_blocks
from otolith.report.kobe_plot import kobe_plot, status_tables
from otolith.report.numbers import figures

_KOBE_CAPTION = (
    "F is the largest F at age. Each run is set against its own benchmark, which is that of the projected selectivity."
)


def _last_year(result: ProjectionResult, position: int) -> Table:
    stock, year = result.stocks[position], result.years[-1]
    (key, title), suffix, share = of_stock(result, stock), stock.kobe.benchmark, f"{result.interval:g}% interval"
    rows: list[list[Cell]] = [
        [
            label,
            number(summary.estimate[index], lambda x: figures(x, 3)),
            interval(result, summary, index, lambda x: figures(x, 3)),
        ]
        for label, summary, index in (
            (f"SSB/SSB{suffix}", stock.ssb_ratio.past, -1),
            (f"F/F{suffix}", stock.f_ratio.past, -1),
            ("Current F, as projected", result.current_f, (0, position)),
        )
    ]
    columns = [Column("quantity", "Quantity"), Column("estimate", "Estimate"), Column("interval", share)]
    return Table(
        f"status{key}",
        f"Status in {year}{title}",
        columns[: 2 + bool(result.used)],
        [row[: 2 + bool(result.used)] for row in rows],
        width="half",
    )


def status_section(result: ProjectionResult) -> Section:
    blocks: list[Block] = []
    for position, stock in enumerate(result.stocks):
        key, title = of_stock(result, stock)
        if has_status(stock):
            blocks.append(
                kobe_plot(
                    stock.kobe, key=f"kobe{key}", title=f"Kobe plot{title}", caption=_KOBE_CAPTION, limits=result.limits
                )
            )
            blocks += [_last_year(result, position), *status_tables(stock.kobe, key=f"kobe{key}", title=title)]
    return Section(
        "status", "Status", blocks, f"SSB is {result.assumptions['SSB'][0].lower()}{result.assumptions['SSB'][1:]}."
    )


def _ratio_tables(result: ProjectionResult, stock: StockStatus) -> list[Block]:
    key, title = of_stock(result, stock)
    columns = [
        Column("scenario", "Scenario"),
        *(Column(str(year), str(year), ".2f") for year in result.projected_years),
    ]
    tables: list[Block] = []
    for name, label, ratio in (("ssb", "SSB/SSB", stock.ssb_ratio), ("f", "F/F", stock.f_ratio)):
        rows = [[each.name, *row] for each, row in zip(result.scenarios, ratio.projected.median.tolist(), strict=True)]
        heading = f"{'Median ' * bool(result.used)}{label}{stock.kobe.benchmark} by scenario{title}"
        tables.append(Table(f"{name}_ratio{key}", heading, columns, rows, folded=bool(result.used)))
    return tables


def advice_section(result: ProjectionResult) -> Section:
    blocks: list[Block] = []
    for stock in filter(has_status, result.stocks):
        key, title = of_stock(result, stock)
        if result.used and stock.matrix.n_draws and stock.matrix.scenarios:
            blocks += matrix_blocks(stock.matrix, result.sense, key=f"kobe2{key}", title=title)
        blocks += _ratio_tables(result, stock)
    lead = "Every scenario has the same replicates and the same random numbers. TACs are in thousands of weight units."
    if not result.used:
        lead = "Probabilities need replicates, and this run has none. These are the point estimate's ratios."
    return Section("advice", "Kobe II matrices" if result.used else "Future status", blocks, lead)
