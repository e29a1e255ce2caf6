% Debug messages by topic, and assertion/1.

:- module(prolog_debug,
          [ assertion/1, debug/1, debug/3, debug_message_context/1, debugging/1, debugging/2,
            list_debug_topics/0, list_debug_topics/1, nodebug/1
          ]).

:- meta_predicate assertion(0), debug(+, +, :).

:- multifile prolog:assertion_failed/2, prolog:debug_print_hook/3.

:- dynamic topic/2.     % topic(Topic, Outputs); no outputs means that it is off

debugging(Topic) :-
    (   nonvar(Topic)
    ->  once(debugging(Topic, true))
    ;   debugging(Topic, true)
    ).

debugging(Topic, Enabled) :-
    topic(Topic, Outputs),
    ( Outputs == [] -> Enabled = false ; Enabled = true ).

debug(Spec) :-
    topic_output(Spec, Topic, user_error, Output),
    ( \+ \+ topic(Topic, _) -> true ; assertz(topic(Topic, [])) ),
    forall(retract(topic(Topic, Outputs)),
           ( union(Outputs, [Output], More),
             assertz(topic(Topic, More))
           )).

nodebug(Spec) :-
    topic_output(Spec, Topic, _, Output),
    forall(retract(topic(Topic, Outputs)),
           ( delete(Outputs, Output, Fewer),
             assertz(topic(Topic, Fewer))
           )).

topic_output(Spec, Topic, Default, Output) :-
    (   nonvar(Spec), Spec = (Topic > Output)
    ->  true
    ;   Topic = Spec,
        Output = Default
    ).

debug(Topic, Format, Arguments) :-
    (   \+ \+ ( topic(Topic, Outputs), Outputs \== [] )
    ->  \+ \+ print_debug(Topic, Format, Arguments)
    ;   true
    ).

print_debug(Topic, Format, Arguments) :-
    prolog:debug_print_hook(Topic, Format, Arguments),
    !.
print_debug(Topic, Format, Module:Arguments) :-
    topic(Topic, [First|Others]),
    !,
    format(string(Text), Format, Module:Arguments),
    forall(member(Output, [First|Others]), print_to(Output, Topic, ['~w'-[Text]])).

print_to(Output, Topic, Lines) :-
    (   is_stream(Output)
    ->  print_message_lines(Output, kind(debug(Topic)), Lines)
    ;   setup_call_cleanup(open(Output, append, Stream), print_to(Stream, Topic, Lines), close(Stream))
    ).

list_debug_topics :-
    list_debug_topics([]).

list_debug_topics(Search) :-
    \+ is_list(Search),
    !,
    list_debug_topics([search(Search)]).
list_debug_topics(Options) :-
    option(search(Search), Options, ''),
    forall(( debugging(Topic, Enabled),
             option(active(Enabled), Options, _),
             topic(Topic, Outputs),
             ( option(output(Output), Options) -> memberchk(Output, Outputs) ; true ),
             format(atom(Text), '~p', [Topic]),
             sub_atom_icasechk(Text, _, Search)
           ),
           print_message(information,
                         format('~w~t~35| ~w~t~45| ~w', [Text, Enabled, Outputs]))).

debug_message_context(Change) :-
    current_prolog_flag(message_context, Old),
    (   nonvar(Change), Change = +Item
    ->  union(Old, [Item], New)
    ;   nonvar(Change), Change = -Item
    ->  delete(Old, Item, New)
    ;   domain_error(debug_message_context, Change)
    ),
    set_prolog_flag(message_context, New).

assertion(Goal) :-
    (   \+ \+ catch(Goal, Ball, broken(Ball, Goal))
    ->  true
    ;   broken(fail, Goal)
    ).

broken(Ball, _) :-
    memberchk(Ball, ['$aborted', time_limit_exceeded, unwind(_)]),
    !,
    throw(Ball).
broken(Why, Goal) :-
    prolog:assertion_failed(Why, Goal),
    !.
broken(Why, Goal) :-
    Error = error(assertion_error(Why, Goal), _),
    print_message(error, Error),
    throw(Error).
