"""K_PP, the service rate and P_CL, from their inputs to their publication."""

# For use outside this package, by module.
PUBLIC = {
    "calculating": "workings",
    "entering": "IMPORTERS enter_figures submit_losses",
    "forms": "FigureForm InputsForm LossesForm PublicationForm",
    "items": "ITEMS STAGES",
    "publishing": "publish",
    "workbooks": "working_xlsx",
}
