% Multi-line strings: splitting into lines, indentation and interpolation.

:- module(strings,
          [ dedent_lines/3, indent_lines/3, indent_lines/4, interpolate_string/4,
            string_lines/2
          ]).

:- meta_predicate indent_lines(1, +, +, -), interpolate_string(:, -, +, +).

string_lines(String, Lines) :-
    (   var(String)
    ->  must_be(list, Lines),
        append(Lines, [""], Terminated),
        join_lines(Terminated, String)
    ;   split_string(String, "\n", "", Parts),
        (   append(Whole, [""], Parts), Lines = Whole
        ->  true
        ;   Lines = Parts
        )
    ).

join_lines(Lines, String) :-
    atomic_list_concat(Lines, '\n', Atom),
    atom_string(Atom, String).

dedent_lines(Text, Dedented, Options) :-
    option(tab(Tab), Options, none),
    option(chars(Removable), Options, " \t"),
    text_to_string(Removable, RemovableText),
    string_codes(RemovableText, Blanks),
    split_string(Text, "\n", "", Lines),
    maplist(split_margin(Blanks, Tab), Lines, Split),
    convlist(margin_of_text, Split, Margins),
    (   Margins = [First|Others]
    ->  foldl(common_prefix, Others, First, Shared)
    ;   Shared = []
    ),
    maplist(without_margin(Shared), Split, Shorter),
    join_lines(Shorter, Dedented).

split_margin(Blanks, Tab, Line, Margin-Body) :-
    string_codes(Line, Codes),
    margin(Codes, Blanks, Tab, 0, Margin, Body).

margin([Code|Codes], Blanks, Tab, Column, Margin, Body) :-
    memberchk(Code, Blanks),
    !,
    (   Code == 0'\t, integer(Tab)
    ->  Width is Tab - Column mod Tab,
        length(Filler, Width),
        maplist(=(0'\s), Filler)
    ;   Width = 1,
        Filler = [Code]
    ),
    append(Filler, More, Margin),
    Next is Column + Width,
    margin(Codes, Blanks, Tab, Next, More, Body).
margin(Body, _, _, _, [], Body).

margin_of_text(Margin-[_|_], Margin).

common_prefix([Code|Left], [Code|Right], [Code|Shared]) :-
    !,
    common_prefix(Left, Right, Shared).
common_prefix(_, _, []).

without_margin(_, _-[], "") :- !.
without_margin(Shared, Margin-Body, Line) :-
    append(Shared, Extra, Margin),
    append(Extra, Body, Codes),
    string_codes(Line, Codes).

indent_lines(Prefix, Text, Indented) :-
    indent_lines(has_text, Prefix, Text, Indented).

has_text(Line) :-
    \+ split_string(Line, "", " \t", [""]).

indent_lines(Filter, Prefix, Text, Indented) :-
    split_string(Text, "\n", "", Parts),
    (   append(Lines, [""], Parts)
    ->  End = [""]
    ;   Lines = Parts, End = []
    ),
    maplist(indent_line(Filter, Prefix), Lines, Longer),
    append(Longer, End, All),
    join_lines(All, Indented).

indent_line(Filter, Prefix, Line, Indented) :-
    (   call(Filter, Line)
    ->  string_concat(Prefix, Line, Indented)
    ;   Indented = Line
    ).

interpolate_string(Module:Template, String, Map, Options) :-
    text_to_string(Template, Text),
    string_codes(Text, Codes),
    with_output_to(string(String), interpolate(Codes, Module, Map, Options)).

interpolate([], _, _, _).
interpolate([Code|Codes], Module, Map, Options) :-
    (   Code == 0'{,
        once(append(Inside, [0'}|Rest], Codes)),
        placeholder(Inside, Module, Map, Options, Goal)
    ->  once(Goal),
        interpolate(Rest, Module, Map, Options)
    ;   put_code(Code),
        interpolate(Codes, Module, Map, Options)
    ).

placeholder([0'@|Codes], Module, Map, Options, Module:Goal) :-
    !,
    option(goals(true), Options),
    string_codes(Text, Codes),
    term_string(Goal, Text, [variable_names(Bindings)]),
    maplist(bind_if_mapped(Map), Bindings).
placeholder(Codes, _, Map, _, write(Value)) :-
    (   append(NameCodes, [0',|DefaultCodes], Codes)
    ->  string_codes(Default, DefaultCodes)
    ;   NameCodes = Codes
    ),
    NameCodes = [First|Others],
    code_type(First, prolog_var_start),
    forall(member(Other, Others), code_type(Other, prolog_identifier_continue)),
    atom_codes(Name, NameCodes),
    (   memberchk(Name=Value, Map)
    ->  true
    ;   nonvar(Default)
    ->  Value = Default
    ;   existence_error(template_var, Name)
    ).

bind_if_mapped(Map, Binding) :-
    ignore(memberchk(Binding, Map)).
