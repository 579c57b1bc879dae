package example;

import javax.sql.DataSource;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.persistenceunit.PersistenceManagedTypes;
import org.springframework.orm.jpa.vendor.HibernateJpaVendorAdapter;

@SpringBootApplication
public class Shop {

    /** Boot sets up JPA on the primary pool. This second unit is no default candidate, so that it still does. */
    @Bean(defaultCandidate = false)
    LocalContainerEntityManagerFactoryBean ledgerUnit(@Qualifier("ledger") DataSource ledger) {
        LocalContainerEntityManagerFactoryBean unit = new LocalContainerEntityManagerFactoryBean();
        unit.setPersistenceUnitName("ledgerUnit");
        unit.setJtaDataSource(ledger);
        unit.setJpaVendorAdapter(new HibernateJpaVendorAdapter());
        unit.setManagedTypes(PersistenceManagedTypes.of(Entry.class.getName()));
        return unit;
    }
}
