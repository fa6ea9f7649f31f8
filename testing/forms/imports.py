from django import forms

from fatiguedb.core.forms.records import Layout, RecordForm
from testing.models import Import


class ImportForm(Layout, forms.Form):
    file = forms.FileField(label="Results file", allow_empty_file=True)
    material = forms.CharField(
        required=False, help_text="Its designation or slug. A new name makes a new material."
    )
    series = forms.CharField(
        required=False, help_text="A new name makes a new series. If empty, the file's name."
    )
    skip_bad_rows = forms.BooleanField(required=False, help_text="Store the good rows only.")


class ImportNotesForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Import
        fields = ["notes"]
