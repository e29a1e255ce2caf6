% UTF-8 as a grammar between code points and bytes, in both directions.

:- module(utf8, [utf8_codes//1]).

utf8_codes([Code|Codes]) --> code(Code), !, utf8_codes(Codes).
utf8_codes([]) --> [].

code(Code) -->
    { nonvar(Code) },
    !,
    (   { Code < 0x80 }
    ->  [Code]
    ;   { form(Count, Mark, Limit), Code < Limit }
    ->  { Lead is Mark \/ (Code >> (6 * Count)) },
        [Lead],
        emit(Count, Code)
    ).
code(Code) -->
    [Lead],
    { nonvar(Lead) },
    (   { Lead < 0x80 }
    ->  { Code = Lead }
    ;   { form(Count, Mark, _), Lead >> (6 - Count) =:= Mark >> (6 - Count) }
    ->  { High is Lead - Mark },
        gather(Count, High, Code)
    ).

% form(Bytes that follow, Mark of the first byte, First code too large)
form(1, 0xC0, 0x800).
form(2, 0xE0, 0x10000).
form(3, 0xF0, 0x200000).

emit(0, _) --> !.
emit(Count, Code) -->
    { Left is Count - 1, Byte is 0x80 \/ ((Code >> (6 * Left)) /\ 0x3F) },
    [Byte],
    emit(Left, Code).

gather(0, Code, Code) --> !.
gather(Count, High, Code) -->
    [Byte],
    { Byte >> 6 =:= 2, Next is High << 6 \/ (Byte /\ 0x3F), Left is Count - 1 },
    gather(Left, Next, Code).
