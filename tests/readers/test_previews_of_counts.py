"""What a first look at a file says of counts."""

import pytest

from tests.support.counts import counts
from tests.support.readers import as_source
from transecta.readers.previews import preview


@pytest.mark.parametrize(
    ("text", "holds", "transect_type"),
    [
        ("quadrat,count\nA,3\nB,4", "counts", "plot"),
        ("plot,size\nA,3\nA,4", "counts", "plot"),
        ("site,2019,2020\nA,3,\nB,4,1", "counts", "plot"),
        ("transect,width,count\nA,400,0\nB,400,4", "counts", "plot"),
        ("point,minute_from,minute_to,count\nA,0,3,1\nA,3,6,2", "counts", "point"),
        ("plot,forest\nA,3\nB,4", "plots", None),
        ("plot,seen,cover,size\nA,1,20,2\nB,0,80,1", "trials", None),
        ("plot,distance,count\nA,12,3\nB,40,0", None, None),
        ("transect,Abstand,count\nA,12,3\nB,40,1", None, None),
        ("trap,x,y,count\nA,1,2,0\nB,4,1,7", None, None),
    ],
)
def test_a_file_is_taken_for_counts_only_where_it_shows_that(text, holds, transect_type):
    found = preview(as_source(text, "file.csv"))
    assert (found.holds, found.transect_type) == (holds, transect_type)


def test_the_roles_of_plots_are_those_that_the_upload_uses():
    visits = "".join(
        f"{plot},{year},{round},2,{round - 1}\n" for plot in "AB" for year in (2030, 2031) for round in (1, 2)
    )
    text = f"Quadrat,year,round,Area (ha),count\n{visits}"
    found = preview(as_source(text, "file.csv"), transect_type="plot")
    assert found.columns == counts(text, units={"area": "ha"}).columns
    assert (found.columns["visit"], found.header_units) == ("year + round", {"area": "ha"})
    assert found.headers == ("Quadrat", "year", "round", "Area (ha)", "count")
