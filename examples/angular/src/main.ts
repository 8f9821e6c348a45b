import { ErrorHandler, provideBrowserGlobalErrorListeners } from '@angular/core';
import { bootstrapApplication } from '@angular/platform-browser';
import { provideRouter } from '@angular/router';
import { provideSpanlight } from 'spanlight/angular';
import { App, ShopErrorHandler } from './app';
import { routes } from './routes';
import { appInsights } from './telemetry';

bootstrapApplication(App, {
  providers: [
    provideSpanlight(appInsights),
    provideRouter(routes),
    provideBrowserGlobalErrorListeners(),
    { provide: ErrorHandler, useClass: ShopErrorHandler },
  ],
});
