"""Private-wire contracts and their legal limits."""

# For use outside this package, by module.
PUBLIC = {
    "forms": "LimitForm WireForm",
    "limits": "enter_limit limits_of wire_terms wires_named wires_of_case",
    "recording": "answer_wire end_wire record_wire register_wire",
}
