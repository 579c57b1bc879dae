package dev.pulsepool.sample;

import java.net.URI;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.event.EventListener;
import org.springframework.core.env.Environment;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** Leads a newcomer to the pool's page, from the log and from the root. */
@RestController
class Signposts {

    private static final Logger log = LoggerFactory.getLogger(Signposts.class);

    private static final String PAGE = "/actuator/pool";

    private final Environment environment;

    Signposts(Environment environment) {
        this.environment = environment;
    }

    @EventListener(ApplicationReadyEvent.class)
    void ready() {
        log.info("The pool's page is at http://localhost:{}{}", environment.getProperty("local.server.port"), PAGE);
    }

    /** A browser follows it, and curl prints the text. */
    @GetMapping("/")
    ResponseEntity<String> root() {
        return ResponseEntity.status(HttpStatus.FOUND)
                .location(URI.create(PAGE))
                .contentType(MediaType.TEXT_PLAIN)
                .body("The pool's page is at " + PAGE + ", and the shop starts at /products.\n");
    }
}
