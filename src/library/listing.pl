% Printing clauses and predicates in SWI-Prolog's layout, which programs show as their output.
% A goal is printed from the current column; Indent is the column at which it began.

:- module(prolog_listing,
          [ listing/0, listing/1, listing/2, portray_clause/1, portray_clause/2,
            portray_clause/3
          ]).

:- meta_predicate listing(:), listing(:, +), portray_clause(+, +, :).

right_margin(79).

listing :-
    '$caller_module'(Module),
    listing(Module:_).

listing(Spec) :-
    listing(Spec, []).

listing(Qualified, Options) :-
    strip_module(Qualified, Module, Spec),
    (   option(source(true), Options)
    ->  throw(error(unsupported('the option source(true) of listing/2'), _))
    ;   blob(Spec, clause)
    ->  '$clause_source'(Spec, Clause, Names),
        portray_clause(current_output, Clause, Module:[variable_names(Names)])
    ;   is_list(Spec), Spec \== []
    ->  forall(member(One, Spec), listing(Module:One, Options))
    ;   findall(Head, matching_head(Spec, Module, Head), Heads),
        (   Heads == [], nonvar(Spec)
        ->  throw(error(existence_error(procedure, Spec),
                        context(toplevel, 'DWIM could not correct goal')))
        ;   forall(member(Head, Heads), list_predicate(Head, Module, Options))
        )
    ).

matching_head(Spec, Module, Home:Head) :-
    spec_parts(Spec, Name, Arity, Head),
    findall(Name/Arity, current_predicate(Module:Name/Arity), Found),
    sort(Found, Indicators),
    (   Indicators == [], atom(Name)
    ->  between(0, 12, Arity),
        functor(Head, Name, Arity),
        predicate_property(Module:Head, defined)
    ;   member(Name/Arity, Indicators),
        functor(Head, Name, Arity)
    ),
    (   predicate_property(Module:Head, imported_from(Home))
    ->  nonvar(Spec)
    ;   Home = Module
    ),
    (   var(Spec)
    ->  \+ sub_atom(Name, 0, _, _, $)
    ;   true
    ).

spec_parts(Spec, _, _, _), var(Spec) => true.
spec_parts(Named/Given, Name, Arity, _) => Name = Named, Arity = Given.
spec_parts(Named//Given, Name, Arity, _) => Name = Named, ( var(Given) -> true ; Arity is Given + 2 ).
spec_parts(Spec, Name, _, _), atom(Spec) => Name = Spec.
spec_parts(Spec, Name, Arity, Head) =>
    must_be(callable, Spec),
    Head = Spec,
    functor(Spec, Name, Arity).

list_predicate(Home:Head, Context, Options) :-
    functor(Head, Name, Arity),
    (   predicate_property(Home:Head, foreign)
    ->  format('%   Foreign: ~q~n', [system:Name/Arity])
    ;   findall(Declaration, declaration(Home:Head, Context, Declaration), Declarations),
        forall(member(Format-Term, Declarations), format(Format, [Term])),
        ( Declarations == [] -> true ; nl ),
        forall(stored_clause(Home:Head, Context, Options, Clause, Names),
               portray_clause(current_output, Clause, Home:[variable_names(Names)]))
    ),
    nl.

declaration(Home:Head, Context, Declaration) :-
    functor(Head, Name, Arity),
    qualified(Home, Context, Name/Arity, Indicator),
    (   predicate_property(Home:Head, tabled),
        Declaration = ':- table ~q as variant.~n'-Indicator
    ;   predicate_property(Home:Head, dynamic),
        Declaration = ':- dynamic ~q.~n'-Indicator
    ;   predicate_property(Home:Head, multifile),
        Declaration = ':- multifile ~q.~n'-Indicator
    ;   predicate_property(Home:Head, meta_predicate(Modes)),
        qualified(Home, Context, Modes, Shown),
        Declaration = ':- meta_predicate ~q.~n'-Shown
    ).

qualified(Home, Context, Term, Shown) :-
    ( Home == Context -> Shown = Term ; Shown = Home:Term ).

stored_clause(Home:Head, Context, Options, Clause, Names) :-
    functor(Head, Name, Arity),
    functor(General, Name, Arity),
    nth_clause(Home:General, _, Reference),
    '$clause_source'(Reference, Source, SourceNames),
    clause_head(Source, Own, Clause, Shown),
    \+ Own \= Head,
    qualified(Home, Context, Own, Shown),
    (   option(variable_names(generated), Options)
    ->  Names = []
    ;   Names = SourceNames
    ).

% Clause is Source with Shown in the place of its head.
clause_head((Left :- Body), Head, Clause, Shown) =>
    Head = Left, Clause = (Shown :- Body).
clause_head((Left, Guard => Body), Head, Clause, Shown) =>
    Head = Left, Clause = (Shown, Guard => Body).
clause_head((Left => Body), Head, Clause, Shown) =>
    Head = Left, Clause = (Shown => Body).
clause_head(Fact, Head, Clause, Shown) =>
    Head = Fact, Clause = Shown.

portray_clause(Term) :-
    portray_clause(current_output, Term, user:[]).

portray_clause(Stream, Term) :-
    portray_clause(Stream, Term, user:[]).

portray_clause(Stream, Term, Context:Options) :-
    select_option(variable_names(Bindings), Options, Options1, []),
    select_option(module(Module), Options1, Options2, Context),
    select_option(indent(Indent), Options2, Extra, 0),
    merge_options(Extra,
                  [ module(Module), numbervars(true), portray(true), quoted(true),
                    spacing(next_argument)
                  ], Write),
    copy_term_nat(Term-Bindings, Copy-Names),
    finite(Copy, Clause),
    name_variables(Clause, Names),
    with_output_to(string(Text), (tab(Indent), clause_text(Clause, Indent, style(Module, Write)))),
    format(Stream, '~s', [Text]).

finite(Term, Finite) :-
    (   acyclic_term(Term)
    ->  Finite = Term
    ;   '$factorize_term'(Term, Skeleton, Substitutions),
        foldl(name_cycle, Substitutions, 1, _),
        Finite = @(Skeleton, Substitutions)
    ).

name_cycle('$VAR'(Name)=_, Number, Next) :-
    atom_concat('S_', Number, Name),
    Next is Number + 1.

name_variables(Clause, Names) :-
    maplist(give_name, Names),
    term_singletons(Clause, Singletons),
    maplist(=('$VAR'('_')), Singletons),
    term_variables(Clause, Others),
    foldl(generate_name(Names), Others, 0, _).

give_name(Name=Variable) :-
    ignore(Variable = '$VAR'(Name)).

generate_name(Taken, Variable, Number, Next) :-
    format(atom(Name), '~W', ['$VAR'(Number), [numbervars(true)]]),
    Following is Number + 1,
    (   memberchk(Name=_, Taken)
    ->  generate_name(Taken, Variable, Following, Next)
    ;   Variable = '$VAR'(Name),
        Next = Following
    ).

clause_text(Clause, Indent, Style) :-
    clause_layout(Clause, Indent, Style, End),
    (   nonvar(End), End = last(Term, Priority)
    ->  Style = style(_, Write),
        write_term(Term, [priority(Priority), fullstop(true), nl(true)|Write])
    ;   format('.~n')
    ).

clause_layout((Head :- true), _, _, End) =>
    End = last(Head, 1200).
clause_layout((:- module(Name, Exports)), Indent, Style, _), Exports = [_|_] =>
    write(':- module('),
    term(Name, 999, Style),
    write(','),
    Column is Indent + 10,
    new_line(Column),
    tall_list(Exports, Column, Style),
    write(')').
clause_layout((:- Directive), Indent, Style, _) =>
    write(':- '),
    Column is Indent + 3,
    body(Directive, Column, Style).
clause_layout(Clause, Indent, Style, _), rule_parts(Clause, Head, Neck, Body) =>
    term(Head, 1199, Style),
    format(' ~w', [Neck]),
    Column is Indent + 4,
    new_line(Column),
    body(Body, Column, Style).
clause_layout(Term, Indent, Style, _), is_control(Term) =>
    body(Term, Indent, Style).
clause_layout(Term, _, _, End) =>
    End = last(Term, 1200).

rule_parts((Head :- Body), Head, :-, Body).
rule_parts((Head --> Body), Head, -->, Body).
rule_parts((Head => Body), Head, =>, Body).

is_control((_, _)).
is_control({_}).
is_control(\+ _).
is_control(Goal) :- is_branching(Goal).

is_branching((_ ; _)).
is_branching((_ -> _)).
is_branching((_ *-> _)).

new_line(Column) :-
    nl,
    tab(Column).

term(Term, Priority, style(_, Write)) :-
    write_term(Term, [priority(Priority)|Write]).

body((First, Rest), Indent, Style) =>
    body(First, Indent, Style),
    write(','),
    new_line(Indent),
    body(Rest, Indent, Style).
body(Goal, Indent, Style), is_branching(Goal) =>
    write('(   '),
    branches(Goal, Indent, Style),
    new_line(Indent),
    write(')').
body(\+ Goal, Indent, Style) =>
    write('\\+ '),
    Column is Indent + 3,
    enclosed(Goal, 900, Column, Style).
body({Goal}, Indent, Style) =>
    bracketed('{ ', Goal, '}', Indent, Style).
body(Module:Goal, Indent, Style), is_control(Goal) =>
    term(Module, 199, Style),
    write(':'),
    new_line(Indent),
    ( Goal = (_, _) -> bracketed('(   ', Goal, ')', Indent, Style) ; body(Goal, Indent, Style) ).
body(Goal, Indent, Style), tall_call(Goal, Indent, Style, Modes) =>
    Goal =.. [Name|Arguments],
    format(atom(Opening), '~q(', [Name]),
    write(Opening),
    atom_length(Opening, Width),
    Column is Indent + Width,
    arguments(Arguments, Modes, Column, Style),
    write(')').
body(Goal, _, Style) =>
    ( Goal = '|'(_, _) -> term(Goal, 1200, Style) ; term(Goal, 999, Style) ).

branches((Left ; Right), Indent, Style) =>
    branch(Left, Indent, Style),
    new_line(Indent),
    write(';   '),
    branches(Right, Indent, Style).
branches(Goal, Indent, Style) =>
    branch(Goal, Indent, Style).

branch(Goal, Indent, Style) :-
    Column is Indent + 4,
    (   arrow(Goal, Condition, Arrow, Then)
    ->  body(Condition, Column, Style),
        new_line(Indent),
        write(Arrow),
        body(Then, Column, Style)
    ;   body(Goal, Column, Style)
    ).

arrow((Condition -> Then), Condition, '->  ', Then).
arrow((Condition *-> Then), Condition, '*-> ', Then).

% A goal in an argument place: a conjunction needs parentheses.
enclosed(Goal, Priority, Indent, Style) :-
    (   Goal = (_, _)
    ->  bracketed('( ', Goal, ')', Indent, Style)
    ;   ( is_control(Goal) ; tall_call(Goal, Indent, Style, _) )
    ->  body(Goal, Indent, Style)
    ;   term(Goal, Priority, Style)
    ).

bracketed(Open, Goal, Close, Indent, Style) :-
    write(Open),
    atom_length(Open, Width),
    Column is Indent + Width,
    body(Goal, Column, Style),
    new_line(Indent),
    write(Close).

% A call gets a line for each argument if one of them is a control structure or if it is too wide.
tall_call(Goal, Indent, Style, Modes) :-
    is_canonical(Goal, Style),
    Goal =.. [_|Arguments],
    Style = style(Module, _),
    (   predicate_property(Module:Goal, meta_predicate(Declared))
    ->  Declared =.. [_|Modes]
    ;   functor(Goal, call, _)
    ->  Modes = [0|_],
        same_length(Arguments, Modes)
    ;   same_length(Arguments, Modes)
    ),
    (   pairs_keys_values(Pairs, Modes, Arguments),
        member(Mode-Argument, Pairs),
        integer(Mode),
        ( Argument = (_, _) ; is_branching(Argument) )
    ->  true
    ;   too_wide(Goal, Indent, Style)
    ).

is_canonical(Term, style(Module, _)) :-
    compound(Term),
    compound_name_arity(Term, Name, Arity),
    Arity > 0,
    \+ memberchk(Name/Arity, ['[|]'/2, {}/1, '$VAR'/1]),
    \+ ( current_op(_, Type, Module:Name), atom_length(Type, Length), Length =:= Arity + 1 ).

too_wide(Term, Indent, Style) :-
    with_output_to(string(Text), term(Term, 999, Style)),
    string_length(Text, Width),
    right_margin(Margin),
    Indent + Width > Margin.

arguments([Argument|Arguments], [Mode|Modes], Column, Style) :-
    (   integer(Mode)
    ->  enclosed(Argument, 999, Column, Style)
    ;   data(Argument, Column, Style)
    ),
    (   Arguments == []
    ->  true
    ;   write(','),
        new_line(Column),
        arguments(Arguments, Modes, Column, Style)
    ).

data(Term, Column, Style) :-
    (   Term = [_|_], too_wide(Term, Column, Style)
    ->  tall_list(Term, Column, Style)
    ;   is_canonical(Term, Style), too_wide(Term, Column, Style)
    ->  body(Term, Column, Style)
    ;   term(Term, 999, Style)
    ).

tall_list(List, Indent, Style) :-
    write('[ '),
    list_items(List, Indent, Style),
    new_line(Indent),
    write(']').

list_items([Item|Items], Indent, Style) :-
    term(Item, 999, Style),
    (   Items == []
    ->  true
    ;   Items = [_|_]
    ->  write(','),
        new_line(Indent),
        write('  '),
        list_items(Items, Indent, Style)
    ;   new_line(Indent),
        write('| '),
        term(Items, 999, Style)
    ).
