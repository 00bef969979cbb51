"""The keywords from which the page makes its controls."""

from transecta_service.schemas import input_schemas
from transecta_workers import descriptions
from transecta_workers.controls import HOLDS, KEYWORDS
from transecta_workers.processes import all_processes
from transecta_workers.reading import LayerForm, SurveyForm


def test_each_keyword_belongs_to_an_input(monkeypatch):
    known = set()

    def record(schema, classes):
        prefixes = ["", *(f"{cls.__name__}." for cls in classes)]
        known.update(prefix + name for name in schema.get("properties", {}) for prefix in prefixes)

    monkeypatch.setattr(descriptions, "add_keywords", record)
    for model in (SurveyForm, LayerForm, *(process.inputs for process in all_processes().values())):
        model.model_json_schema(schema_generator=descriptions.Describing)
    assert (KEYWORDS | HOLDS).keys() - known == set()


def test_a_class_has_keywords_of_its_own_for_a_common_name():
    abundance, power = (input_schemas(all_processes()[id]) for id in ("abundance", "power"))
    each = [abundance["by"], abundance["detection"]["properties"]["by"], power["by"]]
    assert len({field["x-label"] for field in each}) == 3
    assert [field.get("x-column", False) for field in each] == [True, True, False]


def test_no_field_is_called_just_by_and_only_one_years():
    def labels(properties):
        for name, field in properties.items():
            yield field.get("x-label", name).casefold()
            for form in (field, *field.get("anyOf", ())):
                yield from labels(form.get("properties", {}))

    for id, process in all_processes().items():
        found = list(labels(input_schemas(process)))
        assert "by" not in found and found.count("years") < 2, id
