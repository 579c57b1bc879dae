package dev.pulsepool;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.time.Clock;
import java.util.Calendar;
import java.util.Date;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final String ROOT = "dev.pulsepool.";
    private static final JavaClasses MAIN = new ClassFileImporter()
            .importUrl(
                    PulseDataSource.class.getProtectionDomain().getCodeSource().getLocation());

    // The root package is left out: it holds both the entry point and the value types that every part uses.
    @Test
    void dependenciesBetweenPackagesPointOneWay() {
        slices().matching(ROOT + "(*)..").should().beFreeOfCycles().check(MAIN);
    }

    @Test
    void partsDoNotReachBackToTheDataSource() {
        noClasses()
                .that()
                .resideOutsideOfPackage("dev.pulsepool")
                .should()
                .dependOnClassesThat()
                .belongToAnyOf(PulseDataSource.class)
                .check(MAIN);
    }

    @Test
    void lendingKnowsNeitherJdbcNorTheRestOfThePool() {
        classes()
                .that()
                .resideInAPackage(ROOT + "lending")
                .should()
                .onlyDependOnClassesThat()
                .resideInAnyPackage(ROOT + "lending", "java.lang..", "java.util..", "org.jspecify..")
                .check(MAIN);
    }

    @Test
    void vendorClassesAppearOnlyInTheDialects() {
        noClasses()
                .that()
                .resideOutsideOfPackage(ROOT + "dialect..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("com.mysql..", "org.mariadb..", "org.postgresql..")
                .check(MAIN);
    }

    @Test
    void jumpsOfTheWallClockCannotMatterBecauseNothingReadsIt() {
        noClasses()
                .should()
                .callMethod(System.class, "currentTimeMillis")
                .orShould()
                .callConstructor(Date.class)
                .orShould()
                .callMethod(Calendar.class, "getInstance")
                .orShould()
                .dependOnClassesThat()
                .belongToAnyOf(Clock.class, java.util.Timer.class)
                .orShould()
                .callMethodWhere(DescribedPredicate.describe(
                        "it reads or waits for the time of day",
                        call -> call.getName().matches("parkUntil|awaitUntil")
                                || (call.getName().equals("now")
                                        && call.getTargetOwner()
                                                .getPackageName()
                                                .equals("java.time"))))
                .check(MAIN);
    }
}
