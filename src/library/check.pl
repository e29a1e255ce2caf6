% The check for undefined procedures that loading ends with, on request.

:- module(check, [check/0, list_undefined/0]).

check :- '$check_undefined'.

list_undefined :- '$check_undefined'.
