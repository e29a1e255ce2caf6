% Breakpoints on the goals of a source file. prolog:break_hook/7 decides what happens at one.

:- module(prolog_breakpoints,
          [ set_breakpoint/4, set_breakpoint/5, set_breakpoint_condition/2, delete_breakpoint/1,
            breakpoint_property/2
          ]).

:- multifile prolog:break_hook/6, prolog:break_hook/7.

% Character counts from the start of the file. If it is not on Line, the line's first goal is meant.
set_breakpoint(File, Line, Character, Id) :-
    (   atom(File), source_file(File)
    ->  Path = File
    ;   absolute_file_name(File, Path, [file_type(prolog), access(read)])
    ),
    '$set_breakpoint'(Path, Line, Character, Id).

% A place in an included file is the same whichever file included it.
set_breakpoint(_Owner, File, Line, Character, Id) :-
    set_breakpoint(File, Line, Character, Id).

% Condition is the text of a goal over the variables of the clause.
set_breakpoint_condition(Id, Condition) :-
    '$set_breakpoint_condition'(Id, Condition).

delete_breakpoint(Id) :-
    '$delete_breakpoint'(Id).

breakpoint_property(Id, Property) :-
    '$breakpoint_property'(Id, Property).
