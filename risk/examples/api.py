from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from risk import examples
from risk.core.access import account_of
from risk.projects.api.projects import ProjectSerializer, ProjectsViewSet
from risk.web.api.base import channel_of, validated


class ExampleSerializer(serializers.Serializer[Any]):
    example = serializers.ChoiceField(list(examples.EXAMPLES))


class ExampleViewSet(ProjectsViewSet):
    @extend_schema(request=ExampleSerializer, responses={201: ProjectSerializer})
    def example(self, request: Request) -> Response:
        """Start a project from one of the examples."""
        name = validated(ExampleSerializer, request.data)["example"]
        return self.show(examples.create(name, account_of(request), channel_of(request)), 201)


urlpatterns = [path("projects/from-example/", ExampleViewSet.as_view({"post": "example"}), name="project-example")]
