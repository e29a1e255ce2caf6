% print_message/2: turning a term into message lines, offering them to the hooks, printing them.
% Printing a message never fails, and a faulty format shows its arguments instead of throwing.

:- module('$messages',
          [ print_message/2, print_message_lines/3, message_to_codes/3, message_to_string/2,
            '$message_text'/2, '$message_lines'/2
          ]).

:- multifile
    prolog:message//1, prolog:error_message//1, prolog:message_context//1,
    prolog:translate_message//1, user:thread_message_hook/3, user:message_hook/3, user:message_property/2.
:- dynamic user:thread_message_hook/3, user:message_hook/3, user:message_property/2.

print_message(Kind, Term) :-
    must_be(nonvar, Kind),
    \+ \+ ( '$message_lines'(Term, Lines),
            (   ( user:thread_message_hook(Term, Kind, Lines) ; user:message_hook(Term, Kind, Lines) )
            ->  true
            ;   show(Kind, Term, Lines)
            )
          ).

show(silent, _, _) :- !.
show(_, _, []) :- !.
show(Kind, _, _) :-
    memberchk(Kind, [informational, banner]),
    current_prolog_flag(verbose, silent),
    !.
show(Kind, Term, Lines) :-
    (   user:message_property(Kind, stream(Stream))
    ->  true
    ;   Stream = user_error
    ),
    catch(flush_output(user_output), _, true),
    (   memberchk(Kind, [error, warning]),
        \+ names_its_place(Term),
        source_location(File, Line)
    ->  print_message_lines(Stream, kind(Kind), [url(File:Line), ':']),
        kind_prefix(Kind, Prefix),
        atom_concat(Prefix, '   ', Indented),
        print_message_lines(Stream, Indented, Lines)
    ;   print_message_lines(Stream, kind(Kind), Lines)
    ).

names_its_place(Term) :-
    subsumes_term(error(syntax_error(_), file(_, _, _, _)), Term).

kind_prefix(Kind, Prefix) :-
    (   user:message_property(Kind, prefix(Chosen))
    ->  Prefix = Chosen
    ;   default_prefix(Kind, Default)
    ->  with_time(Kind, Default, Prefix)
    ;   Prefix = '~N'
    ).

with_time(Kind, Plain, Prefix) :-
    (   memberchk(Kind, [error, warning, debug(_)]),
        current_prolog_flag(message_context, Context),
        ( memberchk(time(Format), Context) ; memberchk(time, Context), Format = '%T.%3f' )
    ->  get_time(Now),
        format_time(atom(Time), Format, Now),
        atomic_list_concat([Plain, Time, ' '], Prefix)
    ;   Prefix = Plain
    ).

default_prefix(error, '~NERROR: ').
default_prefix(warning, '~NWarning: ').
default_prefix(informational, '~N% ').
default_prefix(information, '~N% ').
default_prefix(debug(_), '~N% ').

print_message_lines(Stream, kind(Kind), Lines) :-
    !,
    kind_prefix(Kind, Prefix),
    print_message_lines(Stream, Prefix, Lines).
print_message_lines(Stream, Prefix, Lines) :-
    (   Lines = [at_same_line|Rest]
    ->  true
    ;   Rest = Lines,
        format(Stream, '~N', []),
        print_element(Prefix, Stream)
    ),
    print_lines(Rest, Stream, Prefix).

print_lines([], Stream, _) :-
    nl(Stream).
print_lines([Element|Rest], Stream, Prefix) :-
    (   Element == flush, Rest == []
    ->  flush_output(Stream)
    ;   Element == nl
    ->  nl(Stream),
        print_element(Prefix, Stream),
        print_lines(Rest, Stream, Prefix)
    ;   print_element(Element, Stream),
        print_lines(Rest, Stream, Prefix)
    ).

print_element(Element, Stream) :-
    element_format(Element, Format, Arguments),
    catch(format(Stream, Format, Arguments), error(Why, _),
          format(Stream, '[cannot format ~q with ~q: ~q]', [Format, Arguments, Why])).

element_format(Format-Arguments, Format, Arguments) :- !.
element_format(ansi(_, Format, Arguments), Format, Arguments) :- !.
element_format(ansi(_, Format, Arguments, _), Format, Arguments) :- !.
element_format(url(File:Line:Column), '~w:~w:~w', [File, Line, Column]) :- !.
element_format(url(File:Line), '~w:~w', [File, Line]) :- !.
element_format(url(File), '~w', [File]) :- !.
element_format(url(_, Label), '~w', [Label]) :- !.
element_format(full_stop, '.', []) :- !.
element_format(Control, '', []) :-
    memberchk(Control, [flush, at_same_line, eol, begin(_, _), end(_)]),
    !.
element_format(Format, Format, []).

message_to_string(Term, String) :-
    '$message_lines'(Term, Lines),
    append(Lines, [flush], Unterminated),
    with_output_to(string(String), print_lines(Unterminated, current_output, '')).

message_to_codes(Term, _, Codes) :-
    message_to_string(Term, String),
    string_codes(String, Codes).

'$message_text'(Term, String) :-
    message_to_string(Term, String).

'$message_lines'(Term, Lines) :-
    (   nonvar(Term), message(Term, Found, [])
    ->  Lines = Found
    ;   Lines = ['Unknown message: ~p'-[Term]]
    ).

prolog:translate_message(Term, Lines, Tail) :-
    '$message_lines'(Term, Own),
    append(Own, Tail, Lines).

translate_message(Term) -->
    prolog:translate_message(Term).

message(Term) --> prolog:message(Term).
message(error(Formal, Context)) --> '$error_message'(Formal, Context).
message(format(Format, Arguments)) --> [Format-Arguments].
message(message_lines(Lines), Elements, Tail) :- append(Lines, Tail, Elements).
message('$aborted') --> ['Execution Aborted'].
message(time_limit_exceeded) --> ['Time limit exceeded'].
message(unhandled_exception(Ball)) --> ['Unhandled exception: '], translate_message(Ball).
message(goal_failed(Context, Goal)) --> ['Goal (~w) failed: ~p'-[Context, Goal]].
message(initialization_error(_, Ball, Place)) -->
    [url(Place), ': Initialization goal raised exception:', nl],
    translate_message(Ball).
message(initialization_failure(_, Place)) --> [url(Place), ': Initialization goal failed'].
message(singletons(_, Names)) --> ['Singleton variables: ~w'-[Names]].
