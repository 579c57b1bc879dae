package example;

/** Stores a purchase in one database and its entry in the other, and then runs more work in that transaction. */
public interface Checkout {

    void buy(String item, Runnable more);

    /** In a transaction of its own. */
    void buyApart(String item, Runnable more);
}
