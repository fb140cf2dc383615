"""The multi-omics report."""

from collections.abc import Mapping

from compoclust.analysis.columns import Columns
from compoclust.applications.multiomics import figures
from compoclust.applications.multiomics.design import Design
from compoclust.applications.multiomics.features import Relations
from compoclust.applications.multiomics.inputs import Study
from compoclust.applications.multiomics.scaling import standardize, winsorize
from compoclust.applications.multiomics.settings import MultiomicsConfig
from compoclust.errors import listing
from compoclust.methods.hierarchical.forestogram import bicluster
from compoclust.report.blocks import Block, Listing, Page, Section, Text
from compoclust.report.forest import forest_blocks

_MOST_ROWS, _LONGEST_NAME = 100, 90


def build_page(
    study: Study, tables: Mapping[str, Columns], relations: Relations, config: MultiomicsConfig
) -> Page:
    design, scores = study.design, tables["performance.tsv"]
    measure = "auc" if "auc" in scores else "spearman"
    overview: list[Block] = [
        Text(f"{_method(study)} {_verdict(scores, measure)}"),
        *(Text(warning, "warning") for warning in study.warnings),
        Text(" ".join(study.notes), "fine"),
        figures.predicted(design, tables["predictions.tsv"]),
        figures.performance(scores, measure),
        figures.ablation(tables["ablation.tsv"], measure),
        figures.shared_components(relations),
    ]
    sections = [Section("Overview", overview)]
    if tables["outliers.tsv"]["sample"]:
        outliers = _outliers(design, tables["outliers.tsv"])
        sections.append(Section("Outlying samples", outliers))
    sections.append(Section("Selected features", [_features(design, relations.features)]))
    if (count := relations.values.shape[1]) > 2:
        rows = standardize(winsorize(relations.values))[0].T
        forest = bicluster(rows, row_groups=min(6, count), column_groups=4)
        blocks = forest_blocks(forest, rows, design.samples, "features")
        about = Text("The selected features, standardised, by the samples.")
        sections += [
            Section("Network", [figures.spanning_tree(relations)]),
            Section("Forestogram", [about, *blocks]),
        ]
    return Page(config.report.title or f"Predicting {design.outcome.name}", sections)


def _method(study: Study) -> str:
    design = study.design
    groups = f", held out in {design.folds} groups" * (design.folds < len(design.subjects))
    return (
        f"The outcome, {design.outcome.name}, was predicted from {len(study.omics)} "
        f"omic{'s' * (len(study.omics) > 1)}, for {len(design.samples)} samples of "
        f"{len(design.subjects)} subjects{groups}. Each prediction comes from models that never "
        "saw that subject."
    )


def _verdict(scores: Columns, measure: str) -> str:
    stacked = {name: column[0] for name, column in scores.items()}
    words = "an AUC" if measure == "auc" else "a Spearman correlation"
    low, high, p_value = stacked[f"{measure}_low"], stacked[f"{measure}_high"], stacked["p_value"]
    skill = "better" if p_value < 0.05 else "not shown to be better"
    error = f" and a root mean squared error of {stacked['rmse']:.3g}" * (measure != "auc")
    return (
        f"The stacked model has {words} of {stacked[measure]:.2f} (95% interval {low:.2f} to "
        f"{high:.2f}){error}. It is {skill} than chance (one-sided p = {p_value:.2g})."
    )


def _outliers(design: Design, table: Columns) -> list[Block]:
    samples = dict.fromkeys(table["sample"])
    warning = (
        f"Values lie far outside the training samples' range in {len(samples)} of "
        f"{len(design.samples)} samples, worst first: {listing(samples, 5)}. The nets held those "
        "values to that range. Check for a failed assay or a slip of units; if many samples are "
        "listed, try logarithms."
    )
    caption = (
        "A value is far out if it misses the range by more than the range's width. Listed are the "
        "samples with many such values, a wild one, or one in a feature that their net uses."
    )
    if len(table["sample"]) > _MOST_ROWS:
        caption += " outliers.tsv has the rest."
    headings = ("Sample", "Omic", "Far values", "In the net", "Farthest feature")
    return [Text(warning, "warning"), _listing(headings, table, caption)]


def _features(design: Design, table: Columns) -> Block:
    if not table["feature"]:
        return Text("No net selected a feature.")
    unit = f"log odds of {design.outcome.classes[1]}" if design.outcome.classes else "outcome"
    caption = (
        f"The largest of {len(table['feature']):,}, from nets fitted to all subjects. A "
        f"coefficient is the change in the {unit} for one "
        "standard deviation."
    )
    return _listing(("Omic", "Feature", "Coefficient", "Share of folds"), table, caption)


def _listing(headings: tuple[str, ...], table: Columns, caption: str) -> Listing:
    columns = (list(map(_shortened, column[:_MOST_ROWS])) for column in table.values())
    return Listing("", dict(zip(headings, columns, strict=True)), caption)


def _shortened(cell: object) -> object:
    """A metabolite may be named by hundreds of characters of synonyms. The files have them all."""
    long = isinstance(cell, str) and len(cell) > _LONGEST_NAME
    return f"{str(cell)[: _LONGEST_NAME - 21]}…{str(cell)[-20:]}" if long else cell
