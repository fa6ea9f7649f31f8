import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('analysis', '0011_fit_conditions'),
        ('materials', '0002_look_up_indexes'),
    ]

    operations = [
        migrations.AddField(
            model_name='calculation',
            name='material',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='calculations', to='materials.material'),
        ),
        migrations.AddField(
            model_name='historicalcalculation',
            name='material',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='materials.material'),
        ),
    ]
