package dev.pulsepool.benchmarks;

import dev.pulsepool.sample.SampleApplication;
import java.io.IOException;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.web.server.context.WebServerPortFileWriter;

/** Starts the sample app so that it writes its port to {@code application.port}, and ends when its parent does. */
public final class SampleLauncher {
    private SampleLauncher() {}

    public static void main(String[] arguments) throws IOException {
        SpringApplication application = new SpringApplication(SampleApplication.class);
        application.addListeners(new WebServerPortFileWriter());
        application.run(arguments);
        // The parent writes nothing, so this returns when the pipe closes.
        System.in.readAllBytes();
        System.exit(0);
    }
}
