// The same app with zone.js, with its routes in the hash, and with Angular's own ErrorHandler.
import { provideZoneChangeDetection } from '@angular/core';
import { bootstrapApplication } from '@angular/platform-browser';
import { provideRouter, withEnabledBlockingInitialNavigation, withHashLocation } from '@angular/router';
import { provideSpanlight } from 'spanlight/angular';
import { App } from './app';
import { routes } from './routes';
import { appInsights } from './telemetry';

bootstrapApplication(App, {
  providers: [
    provideZoneChangeDetection(),
    provideRouter(routes, withHashLocation(), withEnabledBlockingInitialNavigation()),
    provideSpanlight(appInsights),
  ],
});
