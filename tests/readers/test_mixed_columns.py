"""Columns that sort or count the animals in ways that their headers do not show."""

from tests.support.notices import codes, mended, upload
from transecta.readers import Source

OPTIONS = {"transect_type": "line", "units": {"distance": "m", "effort": "km", "area": "ha"}}


def reader(header, rows):
    file = Source("flat.csv", "\n".join([f"transect,effort,distance,{header}", *rows]).encode())
    return lambda options: upload({"observations": file}, options)


def test_the_classes_of_a_group_are_added_up_also_where_their_headers_are_unknown():
    counts = ["2,0,0,0,0,3", "0,1,0,0,0,4", "1,0,2,0,0,0", "0,0,0,3,0,0", "0,0,1,1,0,2", "1,1,0,0,1,0"]
    read = reader("females,k1,young,k2,alarmed,wind", [f"T{at},2,{at + 0.5},{row}" for at, row in enumerate(counts)])
    assert mended("group-size-unread", read, OPTIONS)["read"].sightings.size.tolist() == [2, 1, 3, 3, 2, 2]


def test_dung_among_sightings_of_animals_is_asked_about():
    rows = [f"T{at % 3},2,{at + 0.5},{kind}" for at, kind in enumerate(["Seen", "Dung", "Dung", "Heard"])]
    assert mended("signs-among-animals", reader("k1", rows), OPTIONS)["read"].sightings.distance.tolist() == [0.5, 3.5]
    assert "signs-among-animals" not in codes(reader("k1", rows[1:3])(OPTIONS))


def test_a_flag_for_sightings_is_no_class_of_effort_though_one_of_them_was_dropped():
    rows = [f"T{at},2,{at + 0.5},1,1" for at in range(20)] + [f"E{at},2,,,0" for at in range(20)] + ["D,2,,3,1"]
    assert "effort-without-sightings" not in codes(reader("size,k1", rows)(OPTIONS | {"missing_distances": "drop"}))
