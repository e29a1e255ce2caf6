% The message lines of error(Formal, Context) terms, worded as SWI-Prolog words them.

:- module('$error_messages', ['$error_message'//2]).

:- multifile prolog:error_message//1, prolog:message_context//1.

'$error_message'(Formal, Context) -->
    ( { nonvar(Context) }, place(Context) -> [] ; [] ),
    (   { nonvar(Formal) }, ( prolog:error_message(Formal) ; formal(Formal) )
    ->  []
    ;   ['Unknown error term: ~p'-[Formal]]
    ),
    ( { nonvar(Context) }, ( prolog:message_context(Context) ; remark(Context) ) -> [] ; [] ).

place(context(Culprit, _)) -->
    { nonvar(Culprit), unqualified(Culprit, Plain) },
    ( { Plain = Name/Arity } -> ['~q/~w: '-[Name, Arity]] ; ['~q: '-[Plain]] ).
place(file(File, Line, Column, _)) -->
    ( { Column == -1 } -> [url(File:Line)] ; [url(File:Line:Column)] ),
    [': '].
place(stream(Stream, Line, Column, _)) --> ['Stream ~w:~w:~w '-[Stream, Line, Column]].

remark(context(_, Remark)) --> { nonvar(Remark), Remark \== '' }, [' (~w)'-[Remark]].
remark(string(Text, Offset)) -->
    { sub_string(Text, 0, Offset, _, Before), sub_string(Text, Offset, _, 0, After) },
    [nl, '~w'-[Before], nl, '** here **', nl, '~w'-[After]].

unqualified(Term, Plain) :-
    (   nonvar(Term), Term = Module:Inner, ( Module == user ; Module == system )
    ->  Plain = Inner
    ;   Plain = Term
    ).

formal(instantiation_error) --> ['Arguments are not sufficiently instantiated'].
formal(uninstantiation_error(Term)) --> ['Uninstantiated argument expected, found ~p'-[Term]].
formal(type_error(evaluable, Function)) --> ['Arithmetic: `~p\' is not a function'-[Function]].
formal(type_error(free_of_attvar, Term)) -->
    ['Type error: `~p\' contains attributed variables'-[Term]].
formal(type_error(Type, Term)) -->
    { kind_of(Term, Kind) },
    ['Type error: `~w\' expected, found `~p\' (~w)'-[Type, Term, Kind]].
formal(domain_error(range(Low, High), Term)) -->
    ['Domain error: [~q..~q] expected, found `~p\''-[Low, High, Term]].
formal(domain_error(Domain, Term)) -->
    ['Domain error: `~w\' expected, found `~p\''-[Domain, Term]].
formal(representation_error(Limit)) --> ['Cannot represent due to `~w\''-[Limit]].
formal(existence_error(procedure, Indicator)) -->
    { unqualified(Indicator, Plain) },
    ['Unknown procedure: ~q'-[Plain]],
    (   { strip_module(Indicator, _, Name/Arity), '$missing_predicate'(Name, Arity, Advice) }
    ->  [' (~w)'-[Advice]]
    ;   { '$similar_predicates'(Indicator, [First|Others]) }
    ->  [nl, '  However, there are definitions for:'], indented([First|Others])
    ;   []
    ).
formal(existence_error(matching_rule, Goal)) -->
    { unqualified(Goal, Plain) },
    ['No rule matches ~p'-[Plain]].
formal(existence_error(Kind, Term)) --> ['~w `~p\' does not exist'-[Kind, Term]].
formal(existence_error(Kind, Term, Set)) --> ['~w `~p\' does not exist in ~p'-[Kind, Term, Set]].
formal(permission_error(Action, Kind, Term)) -->
    ['No permission to '],
    permission(Action, Kind, Term).
formal(evaluation_error(Why)) --> ['Arithmetic: evaluation error: `~p\''-[Why]].
formal(resource_error(Resource)) --> ['Not enough resources: ~w'-[Resource]].
formal(syntax_error(Why)) --> ['Syntax error: '], syntax(Why).
formal(format(Why)) --> ['Format error: ~w'-[Why]].
formal(format(Format, Arguments)) --> [Format-Arguments].
formal(format_argument_type(Directive, Term)) -->
    ['Illegal argument to format sequence ~~~w: ~p'-[Directive, Term]].
formal(occurs_check(Variable, Term)) -->
    ['Cannot unify ~p with ~p: would create an infinite tree'-[Variable, Term]].
formal(io_error(Action, Stream)) --> ['I/O error in ~w on stream ~p'-[Action, Stream]].
formal(timeout_error(Action, Stream)) --> ['Timeout in ~w from ~p'-[Action, Stream]].
formal(assertion_error(Why, Goal)) -->
    ['Assertion failed: ~p'-[Goal]],
    ( { Why == fail } -> [] ; [nl], prolog:translate_message(Why) ).
formal(determinism_error(Culprit, det, Outcome, Declared)) -->
    { unqualified(Culprit, Plain), broken_promise(Outcome, How) },
    determinism(Declared, Plain, How).
formal(system_error) --> ['error in system call'].
formal(system_error(Why)) --> ['error in system call: ~w'-[Why]].
formal(consistency_error(One, Other)) --> ['Consistency error: `~p\' and `~p\' cannot both hold'-[One, Other]].
formal(duplicate_key(Key)) --> ['Duplicate key: ~p'-[Key]].
formal(not_implemented(Kind, What)) -->
    ['~w `~p\' is not implemented in this version'-[Kind, What]].
formal(unsupported(What)) --> ['Unsupported: ~w'-[What]].
formal(context_error(nodirective, Goal)) -->
    { functor(Goal, Name, Arity) },
    ['Wrong context: ~q can only be used in a directive'-[Name/Arity]].
formal(goal_failed(Goal)) --> ['goal unexpectedly failed: ~p'-[Goal]].

indented([]) --> [].
indented([Term|Terms]) --> [nl, '        ~q'-[Term]], indented(Terms).

kind_of(Term, Kind) :-
    (   var(Term) -> Kind = 'a var'
    ;   Term == [] -> Kind = 'an empty_list'
    ;   atom(Term) -> Kind = 'an atom'
    ;   integer(Term) -> Kind = 'an integer'
    ;   float(Term) -> Kind = 'a float'
    ;   rational(Term) -> Kind = 'a rational'
    ;   string(Term) -> Kind = 'a string'
    ;   is_list(Term) -> Kind = 'a list'
    ;   compound(Term) -> Kind = 'a compound'
    ;   Kind = 'a blob'
    ).

permission(modify, static_procedure, Indicator) -->
    ['modify static procedure `~p\''-[Indicator]],
    ( { defined_at(Indicator, Place) } -> [nl, 'Defined at ', url(Place)] ; [] ).
permission(redefine, built_in_procedure, Indicator) -->
    [ 'redefine built-in predicate `~p\''-[Indicator], nl,
      'Use :- redefine_system_predicate(+Head) if redefinition is intended'
    ].
permission(import_into(Module), procedure, Indicator) --> ['import ~p into ~w'-[Indicator, Module]].
permission(input, stream, Stream) --> ['read from output stream `~p\''-[Stream]].
permission(output, stream, Stream) --> ['write to input stream `~p\''-[Stream]].
permission(Action, Kind, Term) --> ['~w ~w `~p\''-[Action, Kind, Term]].

defined_at(Indicator, File:Line) :-
    ground(Indicator),
    strip_module(user:Indicator, Module, Name/Arity),
    functor(Head, Name, Arity),
    predicate_property(Module:Head, file(File)),
    predicate_property(Module:Head, line_count(Line)).

broken_promise(nondet, 'succeeded with a choicepoint').
broken_promise(fail, failed).

determinism(property, Culprit, How) -->
    ['Deterministic procedure ~p ~w'-[Culprit, How]].
determinism(goal, Culprit, How) --> ['Goal ~p ~w'-[Culprit, How]].

syntax(operator_expected) --> ['Operator expected'].
syntax(illegal_number) --> ['Illegal number'].
syntax(end_of_clause) --> ['Unexpected end of clause'].
syntax(end_of_clause_expected) --> ['End of clause expected'].
syntax(end_of_file) --> ['Unexpected end of file'].
syntax(cannot_start_term) --> ['Illegal start of term'].
syntax(operator_clash) --> ['Operator priority clash'].
syntax(operator_balance) --> ['Unbalanced operator'].
syntax(quoted_punctuation) --> ['Operand expected, unquoted comma or bar found'].
syntax(list_rest) --> ['Unexpected comma or bar in rest of list'].
syntax(end_of_file_in_quoted(Kind)) --> ['End of file in quoted ~w'-[Kind]].
syntax(end_of_file_in_block_comment) --> ['End of file in /* ... */ comment'].
syntax(undefined_char_escape(Char)) -->
    ['Unknown character escape in quoted atom or string: `\\~w\''-[Char]].
syntax(punct(Found, Before)) --> ['Unexpected `~w\' before `~w\''-[Found, Before]].
syntax(void_not_allowed) --> ['Empty argument list "()"'].
syntax(Other) --> ['~w'-[Other]].
