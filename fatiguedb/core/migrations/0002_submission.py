import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('core', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Submission',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('form', models.CharField(db_index=True, max_length=64)),
                ('content', models.CharField(blank=True, max_length=64, null=True, unique=True)),
                ('sent_at', models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                ('location', models.TextField(blank=True)),
                ('messages', models.JSONField(blank=True, default=list)),
                ('given_up', models.BooleanField(default=False)),
            ],
            options={
                'abstract': False,
            },
        ),
    ]
