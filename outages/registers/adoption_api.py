"""What the routes that compute a year's figures, and adopt them, take and give."""

from typing import Any

from rest_framework import serializers

from outages.platform.clock import FIRST_YEAR, LAST_YEAR


class YearQuery(serializers.Serializer[Any]):
    year = serializers.IntegerField(
        min_value=FIRST_YEAR,
        max_value=LAST_YEAR,
        required=False,
        help_text="Next year, by default.",
    )


class AdoptionSerializer(serializers.Serializer[Any]):
    year = serializers.IntegerField(min_value=FIRST_YEAR, max_value=LAST_YEAR)
    digest = serializers.CharField(
        max_length=64, required=False, help_text="As it was read. Other figures are then refused."
    )


class AdoptedSerializer(serializers.Serializer[Any]):
    changed = serializers.IntegerField(help_text="The rows that it added or changed.")
