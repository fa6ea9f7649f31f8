from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('testing', '0007_link_calibrations'),
    ]

    operations = [
        migrations.AddField(
            model_name='historicalimport',
            name='builds_on',
            field=models.JSONField(blank=True, default=list, editable=False),
        ),
        migrations.AddField(
            model_name='historicalimport',
            name='upload',
            field=models.UUIDField(blank=True, editable=False, null=True),
        ),
        migrations.AddField(
            model_name='import',
            name='builds_on',
            field=models.JSONField(blank=True, default=list, editable=False),
        ),
        migrations.AddField(
            model_name='import',
            name='upload',
            field=models.UUIDField(blank=True, editable=False, null=True),
        ),
    ]
