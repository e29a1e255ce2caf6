% The store that connected variables share, for clpb, clpq and clpr.
%
% A store is store(Content, Successor). Posting takes the contents of the stores involved and makes one new store
% their successor, so a variable finds its constraints by following the chain.

:- module('$constraint_store', [store_content/2, take_content/3]).

latest(Store, Latest) :-
    Store = store(_, Successor),
    ( var(Successor) -> Latest = Store ; latest(Successor, Latest) ).

store_content(Store, Content) :- latest(Store, store(Content, _)).

% Fails if New, whose content is still unbound, has already taken this store's.
take_content(Store, New, Content) :-
    latest(Store, store(Found, Successor)),
    nonvar(Found),
    Content = Found,
    Successor = New,
    % Shortens the chain for the next time.
    setarg(2, Store, New).
