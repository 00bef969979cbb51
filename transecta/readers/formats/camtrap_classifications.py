"""A Camtrap DP package may keep every classification of an image: a machine's, and those of several people."""

import numpy as np
import pandas as pd

from transecta.arrays import Bools, Labels
from transecta.readers.sheet import Sheet
from transecta.wording import counted


def keep_one_classification(sheet: Sheet, of_events: Bools) -> None:
    """Of each image or event, a person's rows go before a machine's, and later rows before earlier ones.

    Several rows by one classifier are several animals. So are the rows of two people who name different species.
    """

    def labels(*headers: str) -> Labels:
        name = next(filter(None, map(sheet.named, headers)), None)
        return sheet.columns[name].labels() if name else np.full(len(sheet), "", dtype=object)

    source = np.where(of_events, labels("eventID", "sequenceID"), labels("mediaID"))
    method, is_animal = np.char.lower(labels("classificationMethod").astype(str)), labels("observationType") == "animal"
    rows = pd.DataFrame(
        {
            "image": _codes(labels("deploymentID"), of_events, source),
            "classifier": _codes(method, labels("classifiedBy")),
            "species": labels("scientificName"),
            "individual": labels("individualID"),
            "is_person": (method != "machine") & (labels("observationType") != "unclassified"),
            "is_measured": sheet.filled("distance") & is_animal,
            "made": labels("classificationTimestamp"),
        }
    )[source != ""]
    rows = rows[rows.duplicated("image", keep=False)]
    if rows.empty or not len(repeats := rows.index.difference(_standing(rows).index)):
        return
    if lost := int(is_animal[repeats].sum()):
        sheet.warn(
            "classified-twice",
            f"Some images or events were classified more than once, and {counted(lost, 'row')} of animals would have "
            f"counted again ({sheet.where(repeats.to_numpy()[is_animal[repeats]])}). Those were left out. A person's "
            "classification was kept before a machine's, and a later one before an earlier one.",
        )
    sheet.take(np.delete(np.arange(len(sheet)), repeats))


def _codes(*keys: np.ndarray) -> np.ndarray:
    return np.asarray(pd.DataFrame(dict(enumerate(keys))).groupby(list(range(len(keys)))).ngroup())


def _standing(rows: pd.DataFrame) -> pd.DataFrame:
    """A person may confirm the species while only the machine measures the distance. The measured rows then stand."""
    is_reviewed = rows.groupby("image").is_person.transform("any")
    rows = rows[rows.groupby(["image", "species"]).is_person.transform("any") | ~is_reviewed]
    ranked = rows.iloc[::-1].sort_values(["is_measured", "is_person", "made"], ascending=False, kind="stable")
    ranked = ranked[ranked.classifier == ranked.groupby(["image", "species"]).classifier.transform("first")]
    return ranked[(ranked.individual == "") | ~ranked.duplicated(["image", "species", "individual"])]
