package dev.pulsepool.spring.endpoint;

import dev.pulsepool.settings.Secrets;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.SecurityContext;
import org.springframework.boot.actuate.endpoint.Show;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;

/**
 * How much of the settings a caller sees. Secrets are masked before they get here.
 *
 * @param show null if the application has set no {@code show-values}
 */
record ShownSettings(@Nullable Show show, Set<String> roles) {

    /** The endpoint's own key, or else that of an endpoint that shows the same values. */
    static ShownSettings from(Environment environment) {
        Binder binder = Binder.get(environment);
        for (String endpoint : new String[] {"pool", "env", "configprops"}) {
            String prefix = "management.endpoint." + endpoint;
            Show show = binder.bind(prefix + ".show-values", Show.class).orElse(null);
            if (show != null) {
                return new ShownSettings(
                        show,
                        binder.bind(prefix + ".roles", Bindable.setOf(String.class))
                                .orElseGet(Set::of));
            }
        }
        return new ShownSettings(null, Set.of());
    }

    Map<String, String> filter(Map<String, String> settings, SecurityContext caller) {
        Map<String, String> shown = new LinkedHashMap<>(settings);
        if (show == null) {
            shown.replaceAll(Secrets::abridge);
        } else if (!show.isShown(caller, roles)) {
            shown.replaceAll((key, value) -> Secrets.MASK);
        }
        return shown;
    }
}
