% What is on the menu tonight.
vegetarian(risotto).
vegetarian(salad).

dish(steak, 24).    % name, price
dish(risotto, 14).
dish(salad, 9).

affordable(Dish, Budget) :-
    dish(Dish, Price),
    !,
    Price =< Budget.

order(Budget, Dish) :-
    affordable(Dish, Budget),
    vegetarian(Dish).
