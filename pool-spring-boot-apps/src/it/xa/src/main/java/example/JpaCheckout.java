package example;

import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Propagation;
import org.springframework.transaction.annotation.Transactional;

@Service("jpa")
public class JpaCheckout implements Checkout {

    private final Purchases purchases;

    @PersistenceContext(unitName = "ledgerUnit")
    private EntityManager ledger;

    JpaCheckout(Purchases purchases) {
        this.purchases = purchases;
    }

    @Override
    @Transactional
    public void buy(String item, Runnable more) {
        purchases.saveAndFlush(new Purchase(item));
        // Not flushed, so the ledger joins only once the commit has begun.
        ledger.persist(new Entry(item));
        more.run();
    }

    @Override
    @Transactional(propagation = Propagation.REQUIRES_NEW)
    public void buyApart(String item, Runnable more) {
        buy(item, more);
    }
}
