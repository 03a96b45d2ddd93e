"""Private-wire contracts and their legal limits."""

# For use outside this package, by module.
PUBLIC = {
    "amending": "CAP_ACTION complete_wire move_higher_cap",
    "forms": "CapForm CompletionForm LimitForm WireForm",
    "limits": "dated_limits enter_limit limits_of standing_limits wire_terms wires_named wires_of_case",
    "recording": "answer_wire end_wire record_wire register_wire",
}
