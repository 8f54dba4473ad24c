import django.contrib.auth.models
import django.contrib.auth.validators
import django.core.serializers.json
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import risk.models.projects


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
    ]

    operations = [
        migrations.CreateModel(
            name="Project",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveBigIntegerField(default=1, editable=False)),
                ("field_versions", models.JSONField(default=dict, editable=False)),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("design", "Design FMEA"),
                            ("process", "Process FMEA"),
                            ("system", "System FMEA"),
                            ("software", "Software risk management"),
                        ],
                        default="design",
                        max_length=16,
                        verbose_name="kind",
                    ),
                ),
                ("description", models.TextField(blank=True, max_length=10000, verbose_name="description")),
                ("subject", models.CharField(blank=True, max_length=200, verbose_name="product or process")),
                ("document_number", models.CharField(blank=True, max_length=200, verbose_name="FMEA number")),
                ("company", models.CharField(blank=True, max_length=200, verbose_name="company")),
                ("customer", models.CharField(blank=True, max_length=200, verbose_name="customer")),
                ("responsible", models.CharField(blank=True, max_length=200, verbose_name="responsible")),
                ("scales", models.JSONField(default=risk.models.projects.default_scales, verbose_name="scales")),
                (
                    "main_method",
                    models.CharField(
                        choices=risk.models.projects.method_choices,
                        default="tifn",
                        max_length=32,
                        verbose_name="main method",
                    ),
                ),
                (
                    "aggregation",
                    models.CharField(
                        choices=[
                            ("mean", "Weighted mean"),
                            ("geometric", "Weighted geometric mean"),
                            ("median", "Weighted median"),
                            ("worst", "Worst rating"),
                            ("envelope", "Mean, with disagreement as doubt"),
                        ],
                        default="mean",
                        max_length=16,
                        verbose_name="pooling",
                    ),
                ),
                (
                    "defuzzifier",
                    models.CharField(
                        choices=[
                            ("kite", "Mean of the kite's corners"),
                            ("kite_area", "Centre of the kite's area"),
                            ("peak", "Peak, ignoring doubt"),
                        ],
                        default="kite",
                        max_length=16,
                        verbose_name="TIFN value",
                    ),
                ),
                (
                    "fuzzy_defuzzifier",
                    models.CharField(
                        choices=[("centroid", "Centroid"), ("left_right", "Left and right scores")],
                        default="centroid",
                        max_length=16,
                        verbose_name="fuzzy RPN value",
                    ),
                ),
                (
                    "factor_weights",
                    models.JSONField(
                        default=risk.models.projects.default_factor_weights, verbose_name="factor weights"
                    ),
                ),
                ("rules", models.JSONField(blank=True, default=list, verbose_name="rules")),
                ("rule_advice", models.JSONField(blank=True, default=dict, verbose_name="advice of rules")),
                (
                    "rpn_threshold",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1000),
                        ],
                        verbose_name="RPN threshold",
                    ),
                ),
                (
                    "top_n",
                    models.PositiveSmallIntegerField(
                        default=10,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="number of top risks",
                    ),
                ),
                ("blind", models.BooleanField(default=True, verbose_name="blind rating")),
                ("require_approval", models.BooleanField(default=False, verbose_name="require approval")),
                ("fmeca", models.BooleanField(default=False, verbose_name="criticality analysis (FMECA)")),
                ("software_risks", models.BooleanField(default=False, verbose_name="software risk management")),
                ("archived", models.BooleanField(default=False, verbose_name="archived")),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("changed_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Round",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveIntegerField()),
                ("opened_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("revealed_at", models.DateTimeField(blank=True, null=True)),
                ("result", models.JSONField(blank=True, default=dict)),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                (
                    "is_superuser",
                    models.BooleanField(
                        default=False,
                        help_text="Designates that this user has all permissions without explicitly assigning them.",
                        verbose_name="superuser status",
                    ),
                ),
                (
                    "username",
                    models.CharField(
                        error_messages={"unique": "A user with that username already exists."},
                        help_text="Required. 150 characters or fewer. Letters, digits and @/./+/-/_ only.",
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                        verbose_name="username",
                    ),
                ),
                ("first_name", models.CharField(blank=True, max_length=150, verbose_name="first name")),
                ("last_name", models.CharField(blank=True, max_length=150, verbose_name="last name")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="email address")),
                (
                    "is_staff",
                    models.BooleanField(
                        default=False,
                        help_text="Designates whether the user can log into this admin site.",
                        verbose_name="staff status",
                    ),
                ),
                (
                    "is_active",
                    models.BooleanField(
                        default=True,
                        help_text="Designates whether this user should be treated as active. Unselect this instead of deleting accounts.",
                        verbose_name="active",
                    ),
                ),
                ("date_joined", models.DateTimeField(default=django.utils.timezone.now, verbose_name="date joined")),
                (
                    "groups",
                    models.ManyToManyField(
                        blank=True,
                        help_text="The groups this user belongs to. A user will get all permissions granted to each of their groups.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.group",
                        verbose_name="groups",
                    ),
                ),
                (
                    "user_permissions",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Specific permissions for this user.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.permission",
                        verbose_name="user permissions",
                    ),
                ),
            ],
            options={
                "verbose_name": "user",
                "verbose_name_plural": "users",
                "abstract": False,
            },
            managers=[
                ("objects", django.contrib.auth.models.UserManager()),
            ],
        ),
        migrations.CreateModel(
            name="Item",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveBigIntegerField(default=1, editable=False)),
                ("field_versions", models.JSONField(default=dict, editable=False)),
                ("name", models.TextField(max_length=10000, verbose_name="name")),
                (
                    "failure_rate",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000000.0),
                        ],
                        verbose_name="failure rate λ",
                    ),
                ),
                (
                    "parent",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="children",
                        to="risk.item",
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="items", to="risk.project"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Member",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=320, verbose_name="name")),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("viewer", "Viewer"),
                            ("expert", "Expert"),
                            ("facilitator", "Facilitator"),
                            ("owner", "Owner"),
                        ],
                        default="expert",
                        max_length=16,
                        verbose_name="role",
                    ),
                ),
                (
                    "weight",
                    models.FloatField(
                        default=1,
                        validators=[
                            django.core.validators.MinValueValidator(0.001),
                            django.core.validators.MaxValueValidator(1000),
                        ],
                        verbose_name="weight",
                    ),
                ),
                ("is_guest", models.BooleanField(default=False)),
                ("joined_at", models.DateTimeField(auto_now_add=True)),
                ("removed_at", models.DateTimeField(blank=True, null=True)),
                (
                    "user",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="memberships",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="members", to="risk.project"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="FailureMode",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveBigIntegerField(default=1, editable=False)),
                ("field_versions", models.JSONField(default=dict, editable=False)),
                ("number", models.PositiveIntegerField(editable=False, verbose_name="number")),
                ("position", models.PositiveIntegerField(editable=False)),
                (
                    "state",
                    models.CharField(
                        choices=[("live", "in the worksheet"), ("proposed", "proposed"), ("deleted", "deleted")],
                        default="live",
                        max_length=16,
                    ),
                ),
                ("reference", models.TextField(blank=True, max_length=10000, verbose_name="ID")),
                ("function", models.TextField(blank=True, max_length=10000, verbose_name="function")),
                ("name", models.TextField(blank=True, max_length=10000, verbose_name="failure mode")),
                ("effect", models.TextField(blank=True, max_length=10000, verbose_name="effect")),
                ("cause", models.TextField(blank=True, max_length=10000, verbose_name="cause")),
                (
                    "prevention_control",
                    models.TextField(blank=True, max_length=10000, verbose_name="prevention control"),
                ),
                ("detection_control", models.TextField(blank=True, max_length=10000, verbose_name="detection control")),
                ("classification", models.TextField(blank=True, max_length=10000, verbose_name="class")),
                ("extra", models.JSONField(blank=True, default=dict, verbose_name="extra columns")),
                (
                    "no_action_reason",
                    models.TextField(blank=True, max_length=10000, verbose_name="reason for no action"),
                ),
                (
                    "mode_ratio",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1),
                        ],
                        verbose_name="share of failures α",
                    ),
                ),
                (
                    "effect_probability",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1),
                        ],
                        verbose_name="probability of effect β",
                    ),
                ),
                (
                    "operating_time",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000000.0),
                        ],
                        verbose_name="operating time",
                    ),
                ),
                (
                    "severity_class",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("I", "I Catastrophic"),
                            ("II", "II Critical"),
                            ("III", "III Marginal"),
                            ("IV", "IV Minor"),
                        ],
                        max_length=3,
                        verbose_name="severity class",
                    ),
                ),
                ("mission_phase", models.CharField(blank=True, max_length=200, verbose_name="mission phase")),
                (
                    "item",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="failure_modes",
                        to="risk.item",
                    ),
                ),
                (
                    "proposed_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="proposals",
                        to="risk.member",
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="failure_modes",
                        to="risk.project",
                    ),
                ),
            ],
            options={
                "ordering": ["position"],
            },
        ),
        migrations.CreateModel(
            name="Participant",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key_digest", models.CharField(blank=True, db_index=True, max_length=64)),
                ("joined_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("removed_at", models.DateTimeField(blank=True, null=True)),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="attendances", to="risk.member"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Job",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(max_length=32)),
                ("parameters", models.JSONField(default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder)),
                ("project_version", models.PositiveBigIntegerField()),
                (
                    "status",
                    models.CharField(
                        choices=[("queued", "Waiting"), ("running", "Running"), ("done", "Done"), ("failed", "Failed")],
                        db_index=True,
                        default="queued",
                        max_length=16,
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("error", models.TextField(blank=True)),
                ("result", models.JSONField(default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder)),
                ("file", models.BinaryField(null=True)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("sent_at", models.DateTimeField()),
                ("finished_at", models.DateTimeField(null=True)),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="jobs", to="risk.member"
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="jobs", to="risk.project"
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Invitation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("digest", models.CharField(editable=False, max_length=64, unique=True)),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="email address")),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("viewer", "Viewer"),
                            ("expert", "Expert"),
                            ("facilitator", "Facilitator"),
                            ("owner", "Owner"),
                        ],
                        default="expert",
                        max_length=16,
                        verbose_name="role",
                    ),
                ),
                (
                    "weight",
                    models.FloatField(
                        default=1,
                        validators=[
                            django.core.validators.MinValueValidator(0.001),
                            django.core.validators.MaxValueValidator(1000),
                        ],
                        verbose_name="weight",
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("expires_at", models.DateTimeField()),
                ("closed_at", models.DateTimeField(blank=True, null=True)),
                (
                    "invited_by",
                    models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name="+", to="risk.member"),
                ),
                (
                    "member",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="risk.member",
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="invitations", to="risk.project"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Import",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("starts_project", models.BooleanField(default=False)),
                ("filename", models.CharField(max_length=200)),
                ("file", models.BinaryField(null=True)),
                ("is_big", models.BooleanField(default=False)),
                ("options", models.JSONField(default=dict)),
                ("preview", models.JSONField(default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder)),
                (
                    "stage",
                    models.CharField(
                        choices=[("uploaded", "Uploaded"), ("imported", "Imported"), ("undone", "Undone")],
                        default="uploaded",
                        max_length=16,
                    ),
                ),
                ("journal", models.JSONField(default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder)),
                ("versions", models.JSONField(default=list)),
                ("undone", models.JSONField(default=dict)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("imported_at", models.DateTimeField(null=True)),
                ("undone_at", models.DateTimeField(null=True)),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="imports",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="risk.job"
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="imports",
                        to="risk.project",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Comment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("text", models.TextField(max_length=10000, verbose_name="text")),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "failure_mode",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="comments", to="risk.failuremode"
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT, related_name="comments", to="risk.member"
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="comments", to="risk.project"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Change",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveBigIntegerField()),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("actor", models.CharField(max_length=320)),
                (
                    "door",
                    models.CharField(
                        choices=[
                            ("page", "page"),
                            ("api", "API"),
                            ("admin", "site administration"),
                            ("import", "import"),
                            ("workshop", "workshop"),
                        ],
                        max_length=16,
                    ),
                ),
                ("verb", models.CharField(max_length=32)),
                ("entity", models.CharField(max_length=32)),
                ("entity_id", models.PositiveBigIntegerField()),
                ("label", models.CharField(blank=True, max_length=200)),
                ("before", models.JSONField(default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder)),
                ("after", models.JSONField(default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder)),
                ("stage", models.CharField(blank=True, max_length=16)),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "failure_mode",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="changes",
                        to="risk.failuremode",
                    ),
                ),
                (
                    "rater",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="risk.member"
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="changes",
                        to="risk.project",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Assessment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "stage",
                    models.CharField(
                        choices=[("current", "Current"), ("residual", "Residual")],
                        default="current",
                        max_length=16,
                        verbose_name="stage",
                    ),
                ),
                (
                    "source",
                    models.CharField(
                        choices=[("expert", "Expert"), ("agreed", "Agreed"), ("imported", "Imported")],
                        default="expert",
                        max_length=16,
                        verbose_name="source",
                    ),
                ),
                ("severity", models.CharField(blank=True, max_length=200, verbose_name="severity")),
                ("occurrence", models.CharField(blank=True, max_length=200, verbose_name="occurrence")),
                ("detection", models.CharField(blank=True, max_length=200, verbose_name="detection")),
                ("rationale", models.TextField(blank=True, max_length=10000, verbose_name="rationale")),
                (
                    "status",
                    models.CharField(
                        choices=[("submitted", "Submitted"), ("approved", "Approved"), ("rejected", "Rejected")],
                        default="submitted",
                        max_length=16,
                        verbose_name="review status",
                    ),
                ),
                ("review_reason", models.TextField(blank=True, max_length=10000, verbose_name="reason")),
                ("reviewed_by", models.CharField(blank=True, max_length=320, verbose_name="reviewed by")),
                ("reviewed_at", models.DateTimeField(blank=True, null=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("superseded_at", models.DateTimeField(blank=True, null=True)),
                (
                    "failure_mode",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="assessments", to="risk.failuremode"
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="assessments",
                        to="risk.member",
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="assessments",
                        to="risk.project",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Action",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveBigIntegerField(default=1, editable=False)),
                ("field_versions", models.JSONField(default=dict, editable=False)),
                ("description", models.TextField(max_length=10000, verbose_name="description")),
                (
                    "kind",
                    models.CharField(
                        blank=True,
                        choices=[("prevention", "Prevention"), ("detection", "Detection")],
                        max_length=16,
                        verbose_name="kind",
                    ),
                ),
                ("owner_name", models.TextField(blank=True, max_length=10000, verbose_name="owner's name")),
                ("due", models.DateField(blank=True, null=True, verbose_name="due date")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("decision_pending", "Decision pending"),
                            ("in_progress", "In progress"),
                            ("done", "Done"),
                            ("not_implemented", "Not implemented"),
                        ],
                        default="open",
                        max_length=16,
                        verbose_name="status",
                    ),
                ),
                ("evidence", models.TextField(blank=True, max_length=10000, verbose_name="evidence")),
                ("completed", models.DateField(blank=True, null=True, verbose_name="completion date")),
                ("adopted_at", models.DateTimeField(blank=True, null=True, verbose_name="made a control")),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "failure_mode",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="actions", to="risk.failuremode"
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="actions",
                        to="risk.member",
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="actions",
                        to="risk.project",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Revision",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("label", models.CharField(max_length=100, verbose_name="label")),
                ("note", models.TextField(blank=True, max_length=10000, verbose_name="note")),
                ("created_by", models.CharField(max_length=320, verbose_name="frozen by")),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("approved_by", models.CharField(blank=True, max_length=320, verbose_name="approved by")),
                ("approved_at", models.DateTimeField(blank=True, null=True)),
                ("approval_note", models.TextField(blank=True, max_length=10000, verbose_name="note on the approval")),
                ("is_imported", models.BooleanField(default=False)),
                ("approval_is_imported", models.BooleanField(default=False)),
                ("contents", models.BinaryField()),
                ("scores", models.BinaryField(null=True)),
                ("summary", models.JSONField(null=True)),
                (
                    "project",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="revisions",
                        to="risk.project",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="SealedVote",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("severity", models.CharField(blank=True, max_length=200, verbose_name="severity")),
                ("occurrence", models.CharField(blank=True, max_length=200, verbose_name="occurrence")),
                ("detection", models.CharField(blank=True, max_length=200, verbose_name="detection")),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="risk.participant"
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="risk.round"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="SoftwareRisk",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveBigIntegerField(default=1, editable=False)),
                ("field_versions", models.JSONField(default=dict, editable=False)),
                ("cost_impact", models.TextField(blank=True, max_length=10000, verbose_name="impact on cost")),
                ("schedule_impact", models.TextField(blank=True, max_length=10000, verbose_name="impact on schedule")),
                ("quality_impact", models.TextField(blank=True, max_length=10000, verbose_name="impact on quality")),
                (
                    "response",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("avoid", "Avoid"),
                            ("control", "Control"),
                            ("assume", "Assume"),
                            ("transfer", "Transfer"),
                        ],
                        max_length=16,
                        verbose_name="response",
                    ),
                ),
                (
                    "response_reason",
                    models.TextField(blank=True, max_length=10000, verbose_name="reason for the response"),
                ),
                ("contingency_plan", models.TextField(blank=True, max_length=10000, verbose_name="contingency plan")),
                ("contingency_trigger", models.TextField(blank=True, max_length=10000, verbose_name="trigger")),
                ("metric", models.CharField(blank=True, max_length=200, verbose_name="metric")),
                ("unit", models.CharField(blank=True, max_length=40, verbose_name="unit")),
                ("threshold", models.FloatField(blank=True, null=True, verbose_name="threshold")),
                (
                    "direction",
                    models.CharField(
                        choices=[("above", "above"), ("below", "below")],
                        default="above",
                        max_length=8,
                        verbose_name="direction",
                    ),
                ),
                ("triggered_at", models.DateTimeField(blank=True, null=True, verbose_name="contingency triggered")),
                ("triggered_by", models.CharField(blank=True, max_length=320, verbose_name="triggered by")),
                ("trigger_note", models.TextField(blank=True, max_length=10000, verbose_name="note")),
                (
                    "failure_mode",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="software_risk", to="risk.failuremode"
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="risk_plans", to="risk.project"
                    ),
                ),
            ],
            options={
                "verbose_name": "risk plan",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Reading",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField(default=django.utils.timezone.localdate, verbose_name="date")),
                ("value", models.FloatField(verbose_name="value")),
                ("note", models.TextField(blank=True, max_length=10000, verbose_name="note")),
                ("recorded_by", models.CharField(blank=True, max_length=320, verbose_name="recorded by")),
                (
                    "risk",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="readings",
                        to="risk.softwarerisk",
                    ),
                ),
            ],
            options={
                "ordering": ["date", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Token",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(blank=True, max_length=100, verbose_name="name")),
                ("prefix", models.CharField(editable=False, max_length=8)),
                ("digest", models.CharField(editable=False, max_length=128, unique=True)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="tokens", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Topic",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("severity", models.CharField(blank=True, max_length=200, verbose_name="severity")),
                ("occurrence", models.CharField(blank=True, max_length=200, verbose_name="occurrence")),
                ("detection", models.CharField(blank=True, max_length=200, verbose_name="detection")),
                ("position", models.PositiveIntegerField()),
                (
                    "decision",
                    models.CharField(
                        blank=True,
                        choices=[("accepted", "Pool accepted"), ("agreed", "Rating agreed"), ("parked", "Parked")],
                        max_length=16,
                    ),
                ),
                ("reason", models.TextField(blank=True, max_length=10000, verbose_name="reason")),
                ("decided_at", models.DateTimeField(blank=True, null=True)),
                ("actions", models.ManyToManyField(blank=True, related_name="+", to="risk.action")),
                (
                    "failure_mode",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="topics", to="risk.failuremode"
                    ),
                ),
            ],
            options={
                "ordering": ["position"],
            },
        ),
        migrations.AddField(
            model_name="round",
            name="topic",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name="rounds", to="risk.topic"
            ),
        ),
        migrations.CreateModel(
            name="Vote",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("severity", models.CharField(blank=True, max_length=200, verbose_name="severity")),
                ("occurrence", models.CharField(blank=True, max_length=200, verbose_name="occurrence")),
                ("detection", models.CharField(blank=True, max_length=200, verbose_name="detection")),
                ("weight", models.FloatField(default=1)),
                ("readings", models.JSONField(blank=True, default=dict)),
                (
                    "assessment",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="risk.assessment",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="votes", to="risk.participant"
                    ),
                ),
                (
                    "replaced",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="risk.assessment",
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="votes",
                        to="risk.round",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Workshop",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("title", models.CharField(max_length=200, verbose_name="title")),
                (
                    "stage",
                    models.CharField(
                        choices=[("current", "Current"), ("residual", "Residual")],
                        default="current",
                        max_length=16,
                        verbose_name="stage",
                    ),
                ),
                ("facilitator", models.CharField(max_length=320, verbose_name="facilitator")),
                (
                    "state",
                    models.CharField(
                        choices=[("running", "Running"), ("paused", "Paused"), ("ended", "Ended")],
                        default="running",
                        max_length=16,
                    ),
                ),
                ("locked", models.BooleanField(default=False, verbose_name="door locked")),
                ("hide_names", models.BooleanField(default=False, verbose_name="hide names")),
                ("started_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("ended_at", models.DateTimeField(blank=True, null=True)),
                ("link_token", models.CharField(blank=True, max_length=32)),
                ("code", models.CharField(blank=True, max_length=8)),
                (
                    "phase",
                    models.CharField(
                        choices=[
                            ("waiting", "No row is open"),
                            ("voting", "Voting"),
                            ("revealed", "Revealed"),
                            ("decided", "Decided"),
                        ],
                        default="waiting",
                        max_length=16,
                    ),
                ),
                ("version", models.PositiveBigIntegerField(default=1)),
                ("scene", models.PositiveBigIntegerField(default=1)),
                ("present", models.PositiveIntegerField(default=0)),
                ("voted", models.PositiveIntegerField(default=0)),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="workshops", to="risk.project"
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="risk.round",
                    ),
                ),
                (
                    "topic",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="risk.topic",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.AddField(
            model_name="topic",
            name="workshop",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name="topics", to="risk.workshop"
            ),
        ),
        migrations.CreateModel(
            name="Proposal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "failure_mode",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="risk.failuremode"
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="proposals", to="risk.participant"
                    ),
                ),
                (
                    "workshop",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="proposals", to="risk.workshop"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="participant",
            name="workshop",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="participants",
                to="risk.workshop",
            ),
        ),
        migrations.AddConstraint(
            model_name="member",
            constraint=models.UniqueConstraint(fields=("project", "user"), name="one_membership_per_account"),
        ),
        migrations.AddConstraint(
            model_name="member",
            constraint=models.CheckConstraint(condition=models.Q(("weight__gt", 0)), name="member_weight_above_zero"),
        ),
        migrations.AddConstraint(
            model_name="member",
            constraint=models.CheckConstraint(
                condition=models.Q(("role__in", ["viewer", "expert", "facilitator", "owner"])), name="member_role_known"
            ),
        ),
        migrations.AddConstraint(
            model_name="item",
            constraint=models.CheckConstraint(
                condition=models.Q(("failure_rate__gte", 0)), name="failure_rate_not_negative"
            ),
        ),
        migrations.AddConstraint(
            model_name="item",
            constraint=models.CheckConstraint(
                condition=models.Q(("parent", models.F("pk")), _negated=True), name="item_not_its_own_parent"
            ),
        ),
        migrations.AddConstraint(
            model_name="invitation",
            constraint=models.CheckConstraint(condition=models.Q(("weight__gt", 0)), name="invited_weight_above_zero"),
        ),
        migrations.AddConstraint(
            model_name="invitation",
            constraint=models.CheckConstraint(
                condition=models.Q(("role__in", ["viewer", "expert", "facilitator", "owner"])),
                name="invited_role_known",
            ),
        ),
        migrations.AddIndex(
            model_name="import",
            index=models.Index(fields=["stage", "created_at"], name="uploads_by_age"),
        ),
        migrations.AddConstraint(
            model_name="import",
            constraint=models.CheckConstraint(
                condition=models.Q(("stage", "uploaded"), ("project__isnull", False), _connector="OR"),
                name="import_has_project",
            ),
        ),
        migrations.AddIndex(
            model_name="failuremode",
            index=models.Index(fields=["project", "state", "position"], name="worksheet_order"),
        ),
        migrations.AddConstraint(
            model_name="failuremode",
            constraint=models.UniqueConstraint(fields=("project", "number"), name="one_row_per_number"),
        ),
        migrations.AddConstraint(
            model_name="failuremode",
            constraint=models.CheckConstraint(
                condition=models.Q(("mode_ratio__range", (0, 1))), name="mode_ratio_is_a_share"
            ),
        ),
        migrations.AddConstraint(
            model_name="failuremode",
            constraint=models.CheckConstraint(
                condition=models.Q(("effect_probability__range", (0, 1))), name="beta_is_a_probability"
            ),
        ),
        migrations.AddConstraint(
            model_name="failuremode",
            constraint=models.CheckConstraint(
                condition=models.Q(("operating_time__gte", 0)), name="operating_time_not_negative"
            ),
        ),
        migrations.AddConstraint(
            model_name="comment",
            constraint=models.CheckConstraint(
                condition=models.Q(("text", ""), _negated=True), name="comment_says_something"
            ),
        ),
        migrations.AddIndex(
            model_name="change",
            index=models.Index(fields=["project", "-id"], name="history_of_project"),
        ),
        migrations.AddIndex(
            model_name="change",
            index=models.Index(fields=["failure_mode", "project"], name="history_of_row"),
        ),
        migrations.AddIndex(
            model_name="assessment",
            index=models.Index(fields=["project", "failure_mode"], name="assessments_of_project"),
        ),
        migrations.AddIndex(
            model_name="assessment",
            index=models.Index(fields=["member", "failure_mode", "stage"], name="assessments_of_member"),
        ),
        migrations.AddConstraint(
            model_name="assessment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("source", "expert"), ("superseded_at", None)),
                fields=("failure_mode", "stage", "member"),
                name="one_standing_assessment_per_expert",
            ),
        ),
        migrations.AddConstraint(
            model_name="assessment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("superseded_at", None), models.Q(("source", "expert"), _negated=True)),
                fields=("failure_mode", "stage", "source"),
                name="one_standing_agreed_or_imported",
            ),
        ),
        migrations.AddConstraint(
            model_name="assessment",
            constraint=models.CheckConstraint(
                condition=models.Q(("detection", ""), ("occurrence", ""), ("severity", ""), _negated=True),
                name="assessment_rates_something",
            ),
        ),
        migrations.AddConstraint(
            model_name="assessment",
            constraint=models.CheckConstraint(
                condition=models.Q(("review_reason", ""), ("status", "rejected"), _negated=True),
                name="rejection_has_a_reason",
            ),
        ),
        migrations.AddIndex(
            model_name="action",
            index=models.Index(fields=["project", "status", "due", "failure_mode"], name="actions_by_status"),
        ),
        migrations.AddConstraint(
            model_name="action",
            constraint=models.CheckConstraint(
                condition=models.Q(("description", ""), _negated=True), name="action_is_described"
            ),
        ),
        migrations.AddConstraint(
            model_name="action",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("status__in", ["open", "decision_pending", "in_progress", "done", "not_implemented"])
                ),
                name="action_status_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="action",
            constraint=models.CheckConstraint(
                condition=models.Q(("owner", None), ("owner_name", ""), _connector="OR"), name="action_has_one_owner"
            ),
        ),
        migrations.AddConstraint(
            model_name="action",
            constraint=models.CheckConstraint(
                condition=models.Q(("adopted_at", None), ("status", "done"), _connector="OR"), name="control_is_done"
            ),
        ),
        migrations.AddConstraint(
            model_name="revision",
            constraint=models.UniqueConstraint(fields=("project", "label"), name="one_revision_per_label"),
        ),
        migrations.AddConstraint(
            model_name="revision",
            constraint=models.CheckConstraint(
                condition=models.Q(("label", ""), _negated=True), name="revision_has_a_label"
            ),
        ),
        migrations.AddConstraint(
            model_name="revision",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("approved_at", None), ("approved_by", "")),
                    models.Q(("approved_at__isnull", False), models.Q(("approved_by", ""), _negated=True)),
                    _connector="OR",
                ),
                name="approval_has_name_and_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="sealedvote",
            constraint=models.UniqueConstraint(fields=("round", "participant"), name="one_sealed_vote_each"),
        ),
        migrations.AddConstraint(
            model_name="softwarerisk",
            constraint=models.CheckConstraint(
                condition=models.Q(("response__in", ["", "avoid", "control", "assume", "transfer"])),
                name="response_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="softwarerisk",
            constraint=models.CheckConstraint(
                condition=models.Q(("direction__in", ["above", "below"])), name="direction_known"
            ),
        ),
        migrations.AddConstraint(
            model_name="softwarerisk",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("triggered_at", None), models.Q(("contingency_plan", ""), _negated=True), _connector="OR"
                ),
                name="triggered_contingency_has_a_plan",
            ),
        ),
        migrations.AddIndex(
            model_name="reading",
            index=models.Index(fields=["risk", "date"], name="readings_by_date"),
        ),
        migrations.AddConstraint(
            model_name="round",
            constraint=models.UniqueConstraint(fields=("topic", "number"), name="one_round_per_number"),
        ),
        migrations.AddConstraint(
            model_name="round",
            constraint=models.UniqueConstraint(
                condition=models.Q(("revealed_at", None)), fields=("topic",), name="one_unrevealed_round"
            ),
        ),
        migrations.AddConstraint(
            model_name="vote",
            constraint=models.UniqueConstraint(fields=("round", "participant"), name="one_vote_each"),
        ),
        migrations.AddConstraint(
            model_name="workshop",
            constraint=models.UniqueConstraint(
                condition=models.Q(("code", ""), _negated=True), fields=("code",), name="one_workshop_per_code"
            ),
        ),
        migrations.AddConstraint(
            model_name="workshop",
            constraint=models.UniqueConstraint(
                condition=models.Q(("link_token", ""), _negated=True),
                fields=("link_token",),
                name="one_workshop_per_link",
            ),
        ),
        migrations.AddConstraint(
            model_name="workshop",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("state", "ended"), _negated=True),
                    models.Q(("code", ""), ("link_token", "")),
                    _connector="OR",
                ),
                name="link_dies_at_the_end",
            ),
        ),
        migrations.AddConstraint(
            model_name="topic",
            constraint=models.UniqueConstraint(fields=("workshop", "failure_mode"), name="row_once_on_an_agenda"),
        ),
        migrations.AddConstraint(
            model_name="topic",
            constraint=models.UniqueConstraint(fields=("workshop", "position"), name="one_topic_per_position"),
        ),
        migrations.AddConstraint(
            model_name="topic",
            constraint=models.CheckConstraint(
                condition=models.Q(("decision", "agreed"), ("reason", ""), _negated=True), name="agreement_has_a_reason"
            ),
        ),
        migrations.AddConstraint(
            model_name="participant",
            constraint=models.UniqueConstraint(fields=("workshop", "member"), name="one_seat_per_member"),
        ),
    ]
