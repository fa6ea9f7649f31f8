from django.db import migrations


class Migration(migrations.Migration):
    """The search index is derived, and is filled again once its new tables exist."""

    dependencies = [("analysis", "0008_calculation_runs")]

    operations = [migrations.DeleteModel("StrengthStep")]
