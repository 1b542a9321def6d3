// The browser draws and saves figures here.
