from django import forms

from fatiguedb.core.forms.records import Layout, RecordForm
from fatiguedb.core.models import Attachment
from fatiguedb.core.models.files import AttachmentKind


class AttachForm(Layout, forms.Form):
    file = forms.FileField(max_length=255)
    kind = forms.ChoiceField(
        choices=[("", "By its file type"), *AttachmentKind.choices], required=False
    )
    notes = forms.CharField(label="Caption", required=False)


class AttachmentForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Attachment
        fields = ["name", "kind", "notes"]
