package example;

import javax.sql.DataSource;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Propagation;
import org.springframework.transaction.annotation.Transactional;

@Service("jdbc")
public class JdbcCheckout implements Checkout {

    private final JdbcTemplate orders;
    private final JdbcTemplate ledger;

    JdbcCheckout(JdbcTemplate orders, @Qualifier("ledger") DataSource ledger) {
        this.orders = orders;
        this.ledger = new JdbcTemplate(ledger);
    }

    @Override
    @Transactional
    public void buy(String item, Runnable more) {
        orders.update("INSERT INTO purchase VALUES (?)", item);
        ledger.update("INSERT INTO entry VALUES (?)", item);
        more.run();
    }

    @Override
    @Transactional(propagation = Propagation.REQUIRES_NEW)
    public void buyApart(String item, Runnable more) {
        buy(item, more);
    }
}
