% Base64 (RFC 4648), in both directions.

:- module(base64, [base64/2, base64//1, base64_encoded/3, base64url/2]).

base64(Plain, Encoded) :-
    base64_encoded(Plain, Encoded, [as(atom), encoding(iso_latin_1)]).

base64url(Plain, Encoded) :-
    base64_encoded(Plain, Encoded, [as(atom), charset(url), padding(false)]).

base64(Bytes, Codes, Tail) :-
    alphabet(classic, Alphabet),
    (   is_list(Bytes)
    ->  encode(Bytes, Alphabet, true, Codes, Tail)
    ;   decode(Codes, Alphabet, Bytes),
        Tail = []
    ).

base64_encoded(Plain, Encoded, Options) :-
    option(charset(Charset), Options, classic),
    option(padding(Padding), Options, true),
    option(encoding(Encoding), Options, utf8),
    option(as(Type), Options, string),
    alphabet(Charset, Alphabet),
    (   nonvar(Plain)
    ->  atom_codes(Plain, Codes),
        bytes(Encoding, Codes, Bytes),
        encode(Bytes, Alphabet, Padding, Result, []),
        Sink =.. [Type, Encoded]
    ;   atom_codes(Encoded, Codes),
        decode(Codes, Alphabet, Bytes),
        bytes(Encoding, Result, Bytes),
        Sink =.. [Type, Plain]
    ),
    format(Sink, '~s', [Result]).

bytes(Encoding, Codes, Bytes) :-
    ( Encoding == utf8 -> phrase(utf8_codes(Codes), Bytes) ; Bytes = Codes ).

alphabet(classic, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/").
alphabet(url, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_").

encode(Bytes, Alphabet, Padding) -->
    { maplist(must_be(between(0, 255)), Bytes), regroup(Bytes, 8, 6, 0, 0, Values, Rest-Bits) },
    foldl(symbol(Alphabet), Values),
    (   { Bits =:= 0 }
    ->  []
    ;   { Last is Rest << (6 - Bits) },
        symbol(Alphabet, Last),
        ( { Padding == false } -> [] ; { Bits =:= 2 } -> "==" ; "=" )
    ).

symbol(Alphabet, Value) -->
    { succ(Value, Index), string_code(Index, Alphabet, Code) },
    [Code].

decode(Codes, Alphabet, Bytes) :-
    exclude(==(0'=), Codes, Symbols),
    maplist(symbol_value(Alphabet), Symbols, Values),
    regroup(Values, 6, 8, 0, 0, Bytes, _).

symbol_value(Alphabet, Code, Value) :-
    char_code(Char, Code),
    ( sub_atom(Alphabet, Value, 1, _, Char) -> true ; syntax_error(base64_char(Char)) ).

% Cuts numbers of From bits into numbers of To bits; Held holds the Bits bits not yet given out.
regroup(Inputs, From, To, Held, Bits, Outputs, Left) :-
    (   Bits >= To
    ->  Fewer is Bits - To,
        Output is Held >> Fewer,
        Kept is Held /\ (1 << Fewer - 1),
        Outputs = [Output|More],
        regroup(Inputs, From, To, Kept, Fewer, More, Left)
    ;   Inputs = [Input|Later]
    ->  Joined is Held << From \/ Input,
        Wider is Bits + From,
        regroup(Later, From, To, Joined, Wider, Outputs, Left)
    ;   Outputs = [],
        Left = Held-Bits
    ).
