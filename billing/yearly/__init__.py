"""K_PP, the service rate and P_CL, from their inputs to their publication."""

# For use outside this package, by module.
PUBLIC = {
    "calculating": "workings",
    "confirming": "answer_rates",
    "entering": "IMPORTERS enter_figures submit_losses",
    "forms": "FigureForm InputsForm LossesForm OffsetForm PublicationForm",
    "items": "ITEMS STAGES",
    "publishing": "propose_publication publish put_in_force",
    "workbooks": "working_xlsx",
}
