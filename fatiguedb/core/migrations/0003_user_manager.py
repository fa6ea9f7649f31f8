import fatiguedb.core.models.accounts
from django.db import migrations


class Migration(migrations.Migration):

    dependencies = [
        ('core', '0002_submission'),
    ]

    operations = [
        migrations.AlterModelManagers(
            name='user',
            managers=[
                ('objects', fatiguedb.core.models.accounts.Users()),
            ],
        ),
    ]
