from django.urls import path

from billing.intake.views import imports, mappings, meters, prices, rates, uploads, work

urlpatterns = [
    path("meters/", meters.latest, {"page": "completeness"}, name="latest-completeness"),
    path("meters/<month:month>/", meters.completeness, name="completeness"),
    path("meter/<int:pk>/<month:month>/", meters.meter, name="meter"),
    path("meter/<int:pk>/<month:month>/<int:day>/", meters.meter_day, name="meter-day"),
    path("meter/<int:pk>/<month:month>/set-aside/", meters.put_aside, name="set-aside"),
    path("meter/<int:pk>/<month:month>/estimate/", work.estimate, name="estimate"),
    path("work/", meters.latest, {"page": "work"}, name="latest-work"),
    path("work/<month:month>/", work.work, name="work"),
    path("prices/", meters.latest, {"page": "prices"}, name="latest-prices"),
    path("prices/<month:month>/", prices.prices, name="prices"),
    path("prices/<month:month>/<int:day>/", prices.price_day, name="price-day"),
    path("rates/", meters.latest, {"page": "rates"}, name="latest-rates"),
    path("rates/<month:month>/", rates.rates, name="rates"),
    path("rates/new/", rates.new_rate, name="new-rate"),
    path("uploads/", uploads.uploads, name="uploads"),
    path("uploads/<int:pk>/", uploads.upload, name="upload"),
    path("uploads/<int:pk>/files/<int:file>/", uploads.upload_file, name="upload-file"),
    path("uploads/<int:pk>/files/<int:file>/mark/", mappings.mark_file, name="mark-file"),
    path("mappings/<int:pk>/", mappings.mapping, name="mapping"),
    path("uploads/<int:pk>/confirm/", uploads.confirm, name="confirm-upload"),
    path("uploads/<int:pk>/discard/", uploads.discard, name="discard-upload"),
    path("templates/<slug:name>.xlsx", uploads.template, name="template"),
    path("imports/", imports.imports, name="imports"),
    path("imports/<int:number>/", imports.one_import, name="import"),
    path("originals/<int:pk>/", imports.original, name="original"),
]
