package dev.pulsepool.spring.settings;

import dev.pulsepool.settings.Secrets;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.actuate.endpoint.SanitizableData;
import org.springframework.boot.actuate.endpoint.SanitizingFunction;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/** Keeps the pools' secrets out of the endpoints {@code env} and {@code configprops} when these show values. */
public final class SecretMasker implements SanitizingFunction {

    private final ListableBeanFactory beans;
    private final Prefix own;

    public SecretMasker(ListableBeanFactory beans, Prefix own) {
        this.own = own;
        this.beans = beans;
    }

    @Override
    public SanitizableData apply(SanitizableData data) {
        Object value = data.getValue();
        String key = dotted(data.getKey());
        if (value == null || prefixes().noneMatch(prefix -> isUnder(key, dotted(prefix), data))) {
            return data;
        }
        String text = value.toString();
        if (Secrets.looksSecret(key) || (key.replace(".", "").contains("initsql") && Secrets.looksSecretSql(text))) {
            return data.withSanitizedValue();
        }
        // The semicolon makes the first entry of "password=a;user=b" a parameter like the others.
        String masked = key.endsWith("properties") ? Secrets.maskUrl(";" + text).substring(1) : Secrets.maskUrl(text);
        return masked.equals(text) ? data : data.withValue(masked);
    }

    /** A variable's name may begin with the application's environment prefix. */
    private static boolean isUnder(String key, String prefix, SanitizableData data) {
        return key.startsWith(prefix + ".")
                || (data.getPropertySource() instanceof SystemEnvironmentPropertySource
                        && key.contains("." + prefix + "."));
    }

    /** Ours, Boot's, and those that the application binds to DataSource beans of its own. */
    private Stream<String> prefixes() {
        Stream<String> declared = Arrays.stream(beans.getBeanNamesForType(DataSource.class, true, false))
                .flatMap(name -> Stream.ofNullable(beans.findAnnotationOnBean(name, ConfigurationProperties.class)))
                .map(ConfigurationProperties::prefix);
        return Stream.concat(Stream.of(own.name(), own.name().replace('-', '.'), "spring.datasource"), declared);
    }

    private static String dotted(String key) {
        return key.replace("-", "").replace('_', '.').toLowerCase(Locale.ROOT);
    }
}
