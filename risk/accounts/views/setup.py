"""The first start: creating the administrator."""

from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import BaseUserCreationForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path

from risk.accounts.services import first_account
from risk.models import User


class AdministratorForm(BaseUserCreationForm):
    class Meta:
        model = User
        fields = ["username"]
        help_texts = {"username": ""}


@login_not_required
def setup(request: HttpRequest, token: str) -> HttpResponse:
    first_account.check(token)
    form = AdministratorForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        login(request, first_account.create(token, form.save(commit=False)))
        return redirect("projects")
    return render(request, "accounts/setup.html", {"form": form})


urlpatterns = [path("setup/<str:token>/", setup, name="setup")]
