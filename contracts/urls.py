from django.urls import path

from contracts.views import applications, deeds, oversight, parties

urlpatterns = [
    path("inbox/", applications.inbox, name="inbox"),
    path("applications/", applications.applications, name="applications"),
    path("applications/new/", applications.edit, name="new-application"),
    path("applications/eligibility/", applications.check_eligibility, name="eligibility"),
    path("applications/<int:pk>/", applications.application, name="application"),
    path("applications/<int:pk>/edit/", applications.edit, name="edit-application"),
    path("attachments/<int:pk>/", deeds.attachment, name="attachment"),
    path("contracts/", deeds.contracts, name="contracts"),
    path("contracts/forward/<int:pk>/share/", deeds.new_share, name="new-share"),
    path("contracts/<slug:kind>/<int:pk>/", deeds.contract, name="contract"),
    path("contracts/<slug:kind>/<int:pk>/record/", deeds.new_deed, name="new-deed"),
    path("deeds/<int:pk>/", deeds.answer, name="answer-deed"),
    path("share-changes/<int:pk>/", deeds.answer_new_share, name="answer-share"),
    path("sites/", parties.sites, name="sites"),
    path("plants/", parties.plants, name="plants"),
    path("plants/new/", parties.edit_plant, name="new-plant"),
    path("plants/<int:pk>/", parties.edit_plant, name="edit-plant"),
    path("zones/", parties.zones, name="zones"),
    path("zones/new/", parties.new_authorisation, name="new-authorisation"),
    path("zones/<int:pk>/", parties.answer_supply, name="answer-supply"),
    path("zones/<int:pk>/end/", parties.close_supply, name="end-supply"),
    path("decisions/", oversight.decisions, name="decisions"),
    path("decisions/new/", oversight.new_decision, name="new-decision"),
    path("threshold/", oversight.threshold, name="threshold"),
    path("threshold/<int:year>/", oversight.threshold, name="threshold"),
    path("plan/", oversight.plan, name="plan"),
    path("calendar/", oversight.calendar, name="calendar"),
    path("calendar/<int:year>/", oversight.calendar, name="calendar"),
]
